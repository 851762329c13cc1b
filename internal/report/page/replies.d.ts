// What the daemon's status.json and report.json hold, as far as the page reads them.
// Times are Unix seconds. The daemon words every time that is shown, so that all are in its zone.
interface Span { start: number; end: number }
interface Fact { label: string; text: string }
interface Identity { mac: string; name?: string; ip?: string }

interface RadioStatus {
	interface: string;
	driver: string;
	freq_mhz: number;
	mode: string;
	reason: string;
	updated: string;
	stock: { clients: { cwmin: number } };
	custody?: string;
	obstacles?: string[];
	probe_problem?: string;
	lagging?: string;
	trial?: { running: boolean; words: string };
	facts?: Fact[];
}
interface Status {
	error?: string;
	waiting?: string;
	warnings?: string[];
	radios?: RadioStatus[];
	site?: { members: { name: string; address: string }[]; problems?: { message: string }[] };
}

interface Question { since: string; until?: string; device?: string[]; interface?: string; most?: number; pin?: string; lanes?: boolean; whole?: boolean }

interface Axis extends Span { step_s: number; cells: string[]; ticks: { cell: number; lines: string[] }[]; zone: string }
interface Mark { cell: number; cause: string; share: number }
interface Device extends Identity {
	cause: string;
	load: string;
	present_s: number;
	late_words?: string;
	rate_mbps?: number;
	signal_dbm?: number;
	answer: string;
	evidence: string;
	advice?: string;
	lane?: { states: string; lag: Mark[] };
}
interface Episode extends Span {
	when: string;
	cause: string;
	count: number;
	devices: (Identity & { late_s: number; late_words: string })[];
	more_devices?: number;
	heaviest?: (Identity & { words: string })[];
	evidence: string;
	advice?: string;
}
interface Point {
	cell: number;
	crowd: number;
	tuned_cwmin?: number;
	advised_cwmin?: number;
	changes?: number;
	mean_mbps: number;
	predicted_mbps?: number;
	round_trips?: { mean_ms: number; late: number };
}
interface Lag { headline: string; lag_s: Record<string, number>; causes?: { cause: string; words: string }[] }
interface Day extends Lag { label: string; tuning: string }
interface Comparison { label: string; stock: number; tuned: number; stock_words: string; tuned_words: string; change: string }

interface Summary extends Lag {
	interface: string;
	when?: string;
	days?: Day[];
	watched_s: number;
	tuned_s: number;
	watch: Span[];
	words: string;
	facts?: Fact[];
	trial_figures?: Comparison[];
	busiest: (Span & { when: string; largest_crowd: number; words: string })[];
	more_spells?: number;
	stations: Device[];
	more_stations?: number;
	episodes: Episode[];
	more_episodes?: number;
	changes?: { time: number; when: string; words: string; reason: string }[];
	more_changes?: number;
	chart?: Point[];
}
interface Reply { radios?: Summary[]; axis?: Axis; no_match?: object; error?: string; hidden?: string; warnings?: string[] }
