// What the page's scripts hand to each other.

/** The latest replies. If a request has failed since, failed is set. */
interface Feed { status: Status; report: WeekReport; answeredAt: number; failed: boolean }

/** What the reader has chosen. The address holds it. A moment may have been chosen in a radio's lane, or a device's. */
interface Choice { reach: Reach; find: string; at?: number; radio?: string; device?: string }

/** A radio has a status only while a daemon watches it. */
interface Radio { name: string; status?: RadioStatus; week?: Week }

/** A device, with its episodes on the axis, each cut down to its own part. Its row sums up the period that the reach stands for. */
interface Lane extends Identity { names: string[]; episodes: Episode[]; lateSeconds: number; row?: Device }

/** All that one drawing needs. open holds the keys of what the reader has opened. */
interface View { radios: Radio[]; axis: Span & { step: number }; choice: Choice; open: Set<string> }
