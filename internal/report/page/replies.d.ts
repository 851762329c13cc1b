// What the daemon's status.json and report.json hold, as far as the page reads them. Times are Unix seconds.
interface Span { start: number; end: number }
interface Fact { label: string; text: string }
interface Identity { mac: string; name?: string; ip?: string }

interface Device extends Identity {
	cause: string;
	load: string;
	round_trips?: { late_words: string; words: string };
	rate_mbps?: number;
	signal_dbm?: number;
	evidence: string;
	advice?: string;
}
interface Episode extends Span {
	cause: string;
	count: number;
	devices: (Identity & Span & { late_s: number; late_words: string })[];
	more_devices?: number;
	evidence: string;
	advice?: string;
}

interface Pair { stock: number; chosen: number }
interface Point {
	time: number;
	crowd: number;
	cwmin: number;
	chosen_cwmin: number;
	mean_mbps: number;
	predicted_mean_mbps?: Pair;
	round_trips?: { mean_ms: number; late: number };
}
interface Chart extends Span { step_s: number; points: Point[] }
type Reach = 'minutes' | 'day' | 'week';

interface RadioStatus {
	interface: string;
	driver: string;
	freq_mhz: number;
	mode: string;
	updated: string;
	stock: { clients: { cwmin: number } };
	custody?: string;
	obstacles?: string[];
	probe_problem?: string;
	trial?: { running: boolean; words: string };
	facts?: Fact[];
	stations?: Device[];
}
interface Status {
	error?: string;
	waiting?: string;
	warnings?: string[];
	radios?: RadioStatus[];
	site?: { members: { name: string; address: string }[]; problems?: { message: string }[] };
}

interface Comparison { label: string; stock: number; tuned: number; stock_words: string; tuned_words: string; change: string }
interface Week {
	interface: string;
	words: string;
	watch?: Span[];
	facts?: Fact[];
	busiest: (Span & { largest_crowd: number; words: string })[];
	more_spells?: number;
	episodes?: Episode[];
	more_episodes?: number;
	stations?: Device[];
	more_stations?: number;
	changes?: { time: number; words: string; reason: string }[];
	trial_figures?: Comparison[];
	charts: Record<Reach, Chart>;
}
interface WeekReport { radios?: Week[]; warnings?: string[] }
