// Draws cwtune's status and report. Whatever they hold goes in as text, never as markup.

/**
 * @typedef {{cwmin: number, cwmax: number, txop_us?: number}} Window
 * @typedef {{clients: Window, ap: Window}} Windows
 * @typedef {{stock: number, chosen: number}} Pair
 * @typedef {Pair & {gain: number, seconds: number}} Gain
 * @typedef {{up: {mean_ms: number}, down: {mean_ms: number}}} Delay
 * @typedef {{interface: string, driver: string, freq_mhz: number, mode: string, state?: string, reason: string,
 *   associated: number, in_force: Windows, stock: Windows, chosen: Windows, custody?: string, obstacles?: string[],
 *   estimate?: {n: number, calls?: number}, measured_mbps?: number, estimated_delay?: {stock: Delay, chosen: Delay},
 *   peers?: {name: string, standing: string}[]}} Radio
 * @typedef {{members: {name: string, address: string}[], problems?: {message: string}[]}} Site
 * @typedef {{error?: string, waiting?: string, warnings?: string[], radios: Radio[], site?: Site}} Status
 * @typedef {{time: number, crowd: number, cwmin: number, chosen_cwmin: number, measured_mbps: number,
 *   measured_stock_mbps?: number, predicted_mbps?: Pair, estimated_delay_ms?: Pair}} Point
 * @typedef {{start: number, end: number, step_s: number, points: Point[]}} Chart
 * @typedef {'minutes' | 'day' | 'week'} Span
 * @typedef {{interface: string, verdict: string, words: string, watched_s: number, contended_s: number, tuned_s: number,
 *   largest_crowd: number, backed_out: number, measured?: Gain, predicted?: Gain, charts: Record<Span, Chart>}} Week
 * @typedef {{radios?: Week[]}} Report
 * @typedef {[name: string, style: string, value: (p: Point) => number | undefined]} Series
 */

const pollMs = 2000, pollsPerReport = 3;
/** @type {[Span, string][]} */
const spans = [['minutes', '15 minutes'], ['day', 'Day'], ['week', 'Week']];
/** @type {Record<string, string>} */
const tones = { tuning: 'good', blocked: 'bad', stopped: 'bad', 'keep it on': 'good', 'turn it on': 'good' };

/** Dashed lines are the model's. @type {{title: string, doubling?: boolean, series: Series[]}[]} */
const charts = [
	{ title: 'Crowd', series: [['stations contending', 'ours', p => p.crowd]] },
	{ title: 'Clients’ CWmin', doubling: true, series: [['chosen', 'chosen', p => p.chosen_cwmin], ['in force', 'ours', p => p.cwmin]] },
	{ title: 'Goodput, Mbit/s', series: [
		['stock, measured', 'stock', p => p.measured_stock_mbps], ['stock, predicted', 'stock model', p => p.predicted_mbps?.stock],
		['tuned, predicted', 'chosen model', p => p.predicted_mbps?.chosen], ['measured', 'ours', p => p.measured_mbps],
	] },
	{ title: 'A call’s delay, ms', series: [
		['stock, estimated', 'stock model', p => p.estimated_delay_ms?.stock], ['chosen, estimated', 'chosen model', p => p.estimated_delay_ms?.chosen],
	] },
];

/** @param {string} tag @param {string} style @param {...(Node | string)} children */
function html(tag, style, ...children) {
	const element = document.createElement(tag);
	element.className = style;
	element.append(...children);
	return element;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function svg(tag, attributes, ...children) {
	const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
	Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
	element.append(...children);
	return element;
}

/** @param {string} tone @param {string} text */
const banner = (tone, text) => html('p', `banner ${tone}`, ...text.split('`').map((part, i) => i % 2 ? html('code', '', part) : part));
/** @param {string} name @param {string} state @param {string} details */
const heading = (name, state, details) => html('h2', '', html('bdi', '', name), html('span', `badge ${tones[state] ?? 'mild'}`, state), html('small', '', details));
/** Rows without a value are left out. @param {[string, string | false | undefined][]} pairs */
const rows = pairs => html('dl', '', ...pairs.flatMap(([label, value]) => value ? [html('dt', '', label), html('dd', '', value)] : []));
/** @param {Window} w */
const bounds = w => `${w.cwmin}/${w.cwmax}${w.txop_us ? ` with TXOP ${w.txop_us} µs` : ''}`;
/** @param {Windows} w */
const setting = w => `clients ${bounds(w.clients)}, AP ${bounds(w.ap)}`;
/** @param {Delay} d */
const delay = d => Math.max(d.up.mean_ms, d.down.mean_ms).toFixed(0);
/** @param {number} s */
const duration = s => s < 120 ? `${s} s` : s < 7200 ? `${Math.round(s / 60)} min` : `${Math.round(s / 3600)} h`;
/** @param {Gain | undefined} g */
const gain = g => g && `${g.chosen.toFixed(1)} Mbit/s against ${g.stock.toFixed(1)} at stock (${g.gain < 0 ? '' : '+'}${(100 * g.gain).toFixed(0)}%)`;

/** @param {typeof charts[number]} kind @param {Chart} chart */
function figure({ title, doubling, series }, { start, end, step_s: step, points }) {
	const width = 400, height = 118, left = 34, top = 8, floor = height - 18;
	const shown = series.filter(([, , value]) => points.some(p => value(p) !== undefined));
	const highest = Math.max(2, ...shown.flatMap(([, , value]) => points.map(p => value(p) ?? 0)));
	const unit = 2 * 10 ** Math.floor(Math.log10(highest / 2)), most = Math.ceil(highest / unit) * unit;
	/** @param {number} time */
	const x = time => left + (width - left) * (time - start) / (end - start);
	/** @param {number} value */
	const y = value => floor - (floor - top) * (doubling ? Math.max(0, Math.log2(value + 1) - 3) / 7 : value / most);
	const picture = svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': title });
	for (const value of doubling ? [15, 127, 1023] : [0, most / 2, most]) {
		picture.append(svg('path', { class: 'grid', d: `M${left} ${y(value)}H${width}` }),
			svg('text', { x: left - 4, y: y(value) + 4, 'text-anchor': 'end' }, String(value)));
	}
	['start', 'middle', 'end'].forEach((anchor, i) => {
		const time = start + i * (end - start) / 2;
		const label = new Date(1000 * time).toLocaleString([], { weekday: end - start > 3600 ? 'short' : undefined, hour: 'numeric', minute: '2-digit' });
		picture.append(svg('text', { x: x(time), y: height - 3, 'text-anchor': anchor }, label));
	});
	for (const [, style, value] of shown) {
		// Each point is a step. Time that nobody watched stays a gap.
		let d = '', reached = NaN;
		for (const p of points) {
			const level = value(p);
			if (level === undefined) continue;
			d += `${p.time === reached ? 'L' : 'M'}${x(p.time)} ${y(level)}H${x(p.time + step)}`;
			reached = p.time + step;
		}
		picture.append(svg('path', { class: style, d }));
	}
	return html('figure', '', html('figcaption', '', html('b', '', title), ...shown.map(([name, style]) => html('small', style, name))), picture);
}

/** @param {Radio} r */
function present(r) {
	const e = r.estimate, d = r.estimated_delay;
	return rows([
		['stations', `${r.associated} associated${e ? `, ${e.n.toFixed(1)} contending` : ''}${e?.calls ? `, ${e.calls.toFixed(0)} in calls` : ''}`],
		['in force', setting(r.in_force)], ['would set', setting(r.chosen) !== setting(r.in_force) && setting(r.chosen)], ['stock', setting(r.stock)],
		['goodput', r.measured_mbps !== undefined && `${r.measured_mbps.toFixed(1)} Mbit/s measured`],
		['call delay', d && `${delay(d.chosen)} ms as chosen, ${delay(d.stock)} at stock (estimated)`],
		['state', r.state], ['reason', r.reason], ['peers', r.peers?.map(p => `${p.name}: ${p.standing}`).join('; ')],
	]);
}

/** @param {Week} w */
const past = w => rows([
	['watched', duration(w.watched_s)], ['contended', `${duration(w.contended_s)}; the largest crowd was ${w.largest_crowd}`],
	['tuned', duration(w.tuned_s)], ['backed out', String(w.backed_out)], ['measured', gain(w.measured)], ['predicted', gain(w.predicted)],
]);

/** @param {Radio} r @param {Week | undefined} week @param {Span} span */
function radio(r, week, span) {
	const faults = [...r.custody ? [r.custody] : [], ...(r.obstacles ?? []).map(text => `This would stop tuning: ${text}`)];
	const section = html('section', '', heading(r.interface, r.mode, `${r.driver}, ${r.freq_mhz} MHz`), ...faults.map(text => banner('bad', text)));
	if (week) section.append(banner(tones[week.verdict] ?? 'mild', week.words));
	section.append(html('div', 'columns', present(r), ...week ? [past(week), ...charts.map(kind => figure(kind, week.charts[span]))] : []));
	return section;
}

/** @param {Site} s */
const site = s => html('section', '', html('h2', '', 'Site'), ...(s.problems ?? []).map(p => banner('bad', p.message)),
	rows([['members', s.members.map(m => `${m.name} (${m.address})`).join(', ') || 'none yet']]));

/** @param {Status} status @param {Report} report @param {Span} span */
function everything(status, report, span) {
	if (status.error) return [html('section', '', heading('cwtune', 'stopped', ''), ...[status.error, ...status.warnings ?? []].map(text => banner('bad', text)))];
	return [
		...status.waiting ? [banner('mild', status.waiting)] : [], ...(status.warnings ?? []).map(text => banner('bad', text)),
		...status.radios.map(r => radio(r, report.radios?.find(week => week.interface === r.interface), span)),
		...status.site ? [site(status.site)] : [],
	];
}

/**
 * Keeps root up to date for as long as it is in the document.
 * @param {HTMLElement} root
 * @param {() => Promise<Status>} getStatus
 * @param {() => Promise<Report>} getReport
 */
export async function show(root, getStatus, getReport) {
	/** @type {Status} */ let status = { radios: [] };
	/** @type {Report} */ let report = {};
	/** @type {Span} */ let chosen = 'minutes';
	const body = html('div', '');
	const buttons = spans.map(([span, label]) => {
		const button = html('button', '', label);
		button.addEventListener('click', () => { chosen = span; draw(); });
		return button;
	});
	function draw() {
		buttons.forEach((button, i) => button.setAttribute('aria-pressed', String(spans[i][0] === chosen)));
		body.replaceChildren(...everything(status, report, chosen));
	}
	root.classList.add('cwtune');
	root.replaceChildren(html('nav', '', ...buttons), body);
	for (let polls = 0; polls === 0 || root.isConnected; polls++) {
		// A hidden tab costs the router nothing.
		if (polls === 0 || !document.hidden) {
			try {
				status = await getStatus();
				if (polls % pollsPerReport === 0) report = await getReport();
			} catch {
				status = { radios: [], error: 'cwtune does not answer: it has stopped, or cannot be reached.' };
			}
			draw();
		}
		await new Promise(resolve => setTimeout(resolve, pollMs));
	}
}

const own = document.getElementById('cwtune-own');
if (own) {
	/** @param {string} path */
	const get = async path => (await fetch(path, { signal: AbortSignal.timeout(2 * pollMs) })).json();
	show(own, () => get('status.json'), () => get('report.json'));
}
