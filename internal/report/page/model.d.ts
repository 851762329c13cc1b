// What the page's scripts hand to each other.

type Reach = 'minutes' | 'day' | 'week';

/** What the reader has chosen. The address holds it. A moment may have been chosen in a radio's lane, or a device's. */
interface Choice { reach: Reach; find: string; at?: number; radio?: string; device?: string }

/** The last good reply to a question, and when it came. A later reply that had only an error is the refusal. */
interface Feed<Q, R> { question?: Q; reply?: R; refusal?: R; answeredAt: number; failed: boolean }
interface Feeds { status: Feed<null, Status>; report: Feed<Question, Reply>; moment: Feed<Question, Reply> }

/** A radio has a status only while a daemon watches it. */
interface Radio { name: string; status?: RadioStatus; summary: Summary }

/** All that one drawing needs. cell is the chosen moment's, and pointed the one under the pointer. open holds the keys of what the reader has opened. */
interface View { radios: Radio[]; axis: Axis; choice: Choice; cell?: number; pointed?: number; open: Set<string> }
