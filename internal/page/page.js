// Draws cwtune's status and report.

/**
 * @typedef {{label: string, text: string}} Fact
 * @typedef {{stations?: import('./devices.js').Device[], more_stations?: number}} Devices
 * @typedef {Devices & {interface: string, driver: string, freq_mhz: number, mode: string, custody?: string, obstacles?: string[],
 *   probe_problem?: string, facts?: Fact[]}} Radio
 * @typedef {{members: {name: string, address: string}[], problems?: {message: string}[]}} Site
 * @typedef {{error?: string, waiting?: string, warnings?: string[], radios: Radio[], site?: Site}} Status
 * @typedef {'minutes' | 'day' | 'week'} Range
 * @typedef {{start: number, end: number}} Span
 * @typedef {Span & {largest_crowd: number, words: string}} Spell
 * @typedef {Devices & {interface: string, verdict: string, words: string, watched_s: number, watch?: Span[], facts?: Fact[],
 *   busiest: Spell[], more_spells?: number, round_trips?: {late: number}, trial?: {time: number, words: string},
 *   charts: Record<Range, import('./chart.js').Chart>}} Week
 * @typedef {{radios?: Week[]}} Report
 * @typedef {{range: Range, weekOfDevices: boolean, allDevices: boolean, picked?: {radio: string, kind: string, time: number}}} Choice What the reader has chosen to see.
 */

// The query is passed on, so that no part is older than the rest.
const query = new URL(import.meta.url).search;
/** @type {[typeof import('./dom.js'), typeof import('./chart.js'), typeof import('./devices.js')]} */
const [{ html, prose, update }, { kinds, figure, pointAt, format, date, clock }, { list, percent }] =
	await Promise.all([import(`./dom.js${query}`), import(`./chart.js${query}`), import(`./devices.js${query}`)]);

const pollMs = 2000, pollsPerReport = 3;
/** @type {[Range, string][]} */
const ranges = [['minutes', '15 minutes'], ['day', 'Day'], ['week', 'Week']];
/** @type {Record<string, string>} */
const tones = { tuning: 'good', blocked: 'bad', stopped: 'bad', 'keep it on': 'good', 'turn it on': 'good', 'turn it off': 'bad' };

/** @param {string} tone @param {string} text */
const banner = (tone, text) => html('p', `banner ${tone}`, ...prose(text));
/** @param {string} name @param {string} state @param {string} details */
const heading = (name, state, details) => html('h2', '', html('bdi', '', name), html('span', `badge ${tones[state] ?? 'mild'}`, state), html('small', '', details));
/** Rows without a value are left out. @param {[string, string | false | 0 | undefined][]} pairs */
const rows = pairs => html('dl', '', ...pairs.flatMap(([label, value]) => value ? html('div', { 'data-key': label }, html('dt', '', label), html('dd', '', value)) : []));
/** The daemon words these, as it does for the terminal. @param {Fact[]} facts @returns {[string, string][]} */
const worded = (facts = []) => facts.map(({ label, text }) => [label, text]);

/** Words a time by its two largest units, as the verdict does. @param {number} s */
function duration(s) {
	const parts = [`${Math.floor(s / 86400)} d`, `${Math.floor(s / 3600) % 24} h`, `${Math.floor(s / 60) % 60} min`, `${s % 60} s`];
	const first = parts.findIndex(part => !part.startsWith('0 '));
	return first < 0 ? '0 s' : parts.slice(first, first + 2).filter(part => !part.startsWith('0 ')).join(' ');
}

/** @param {Span} span */
function when({ start, end }) {
	const sameDay = format(start, date) === format(end, date), second = end - start < 600 ? '2-digit' : undefined;
	return `${format(start, { ...date, ...clock, second })} to ${format(end, { ...sameDay ? {} : date, ...clock, second, timeZoneName: 'short' })}`;
}

/** @param {Radio} r */
const now = r => html('div', { 'data-key': 'now' }, html('h3', '', 'Now'), rows(worded(r.facts)));

/** @param {Week} w */
function thisWeek(w) {
	const watch = w.watch ?? [], gaps = watch.slice(1).map((next, i) => when({ start: watch[i].end, end: next.start }));
	return html('div', { 'data-key': 'week' }, html('h3', '', 'This week'), rows([
		['watched', duration(w.watched_s)], ['dates', watch.length && when({ start: watch[0].start, end: watch[watch.length - 1].end })], ['gaps', gaps.join('; ')],
		...worded(w.facts),
		['last trial', w.trial && `${format(w.trial.time, { ...date, ...clock })}: ${w.trial.words}`],
	]));
}

/** @param {Week} w */
const spells = w => html('div', { 'data-key': 'spells' }, html('h3', '', 'Busy spells this week'), html('ul', '',
	...w.busiest.map(s => html('li', { 'data-key': s.start }, html('b', '', when(s)), `, with up to ${s.largest_crowd} stations: ${s.words}.`)),
	...w.more_spells ? [html('li', '', `And ${w.more_spells} more, which were shorter or had less to gain.`)] : [],
	...w.busiest.length ? [] : [html('li', '', 'There were none.')]));

/** @param {Week} w @param {Choice} choice */
function charts(w, { range, picked }) {
	const ours = picked?.radio === w.interface ? picked : undefined;
	const buttons = ranges.map(([each, label]) => html('button', { 'data-range': each, 'aria-pressed': String(each === range) }, label));
	return html('div', { 'data-key': 'charts' }, html('h3', '', 'Charts'), html('nav', { 'aria-label': 'The time that the charts cover' }, ...buttons),
		html('div', 'columns', ...kinds.map(kind => figure(kind, w.charts[range], ours?.time, ours?.kind === kind.title))));
}

/** Its first line says what to do, and how late light devices were. It opens to the rest. @param {Week} w */
function verdict(w) {
	const advice = { 'not needed': 'cwtune is not needed here', 'cannot tell': 'Cannot tell yet' }[w.verdict] ?? w.verdict[0].toUpperCase() + w.verdict.slice(1);
	const late = w.round_trips ? ` ${percent(w.round_trips.late)} of light round trips were late.` : '';
	return html('details', { class: `banner ${tones[w.verdict] ?? 'mild'}`, 'data-key': 'verdict' }, html('summary', '', html('b', '', `${advice}.`), late), html('p', '', ...prose(w.words)));
}

/** @param {Radio | undefined} r @param {Week | undefined} week @param {Choice} choice */
function devices(r, week, { weekOfDevices, allDevices }) {
	const shown = weekOfDevices ? week ?? r : r ?? week;
	const buttons = [false, true].map(each => html('button', { 'data-week': String(each), 'aria-pressed': String(each === weekOfDevices) }, each ? 'This week' : 'Now'));
	return html('div', { 'data-key': 'devices' },
		html('div', 'title', html('h3', '', 'Who is lagging, and why'), ...r && week ? [html('nav', { 'aria-label': 'The time that the devices cover' }, ...buttons)] : []),
		...r?.probe_problem ? [banner('mild', r.probe_problem)] : [], list(shown?.stations ?? [], shown?.more_stations ?? 0, allDevices));
}

/** A radio that no daemon watches has only its week. @param {string} name @param {Radio | undefined} r @param {Week | undefined} week @param {Choice} choice */
function radio(name, r, week, choice) {
	const faults = [...r?.custody ? [r.custody] : [], ...(r?.obstacles ?? []).map(text => `This would stop tuning: ${text}`)];
	return html('section', { 'data-key': `radio ${name}`, 'data-radio': name },
		r ? heading(name, r.mode, `${r.driver}, ${r.freq_mhz} MHz`) : heading(name, 'stopped', 'from the saved history'),
		html('div', '', ...faults.map(text => banner('bad', text))),
		...week ? [verdict(week)] : [], devices(r, week, choice),
		html('div', { class: 'columns', 'data-key': 'figures' }, ...r ? [now(r)] : [], ...week ? [thisWeek(week)] : []),
		...week ? [spells(week), charts(week, choice)] : []);
}

/** @param {Site} s */
const site = s => html('section', '', html('h2', '', 'Site'), ...(s.problems ?? []).map(p => banner('bad', p.message)),
	rows([['members', s.members.map(m => `${m.name} (${m.address})`).join(', ') || 'none yet']]));

/** @param {Status} status @param {Report} report @param {Choice} choice */
function everything(status, report, choice) {
	const warnings = (status.warnings ?? []).map(text => banner('bad', text));
	if (status.error) {
		return [html('section', '', heading('cwtune', 'stopped', ''), banner('bad', status.error), ...warnings),
			...(report.radios ?? []).map(week => radio(week.interface, undefined, week, choice))];
	}
	return [
		...status.waiting ? [banner('mild', status.waiting)] : [], ...warnings,
		...status.radios.map(r => radio(r.interface, r, report.radios?.find(week => week.interface === r.interface), choice)),
		...status.site ? [site(status.site)] : [],
	];
}

/**
 * Follows the pointer, the finger and the keys.
 * @param {HTMLElement} root @param {Choice} choice @param {() => Report} report @param {() => void} draw
 */
function listen(root, choice, report, draw) {
	/** @param {Event} event @param {(chart: import('./chart.js').Chart, picture: Element) => number | undefined} find */
	function pick({ target }, find) {
		const picture = target instanceof Element ? target.closest('svg[data-kind]') : null;
		const week = report().radios?.find(w => w.interface === picture?.closest('section')?.dataset.radio);
		const time = picture && week ? find(week.charts[choice.range], picture) : undefined;
		if (!picture || !week || time === undefined) return false;
		const was = choice.picked, kind = picture.getAttribute('data-kind') ?? '';
		choice.picked = { radio: week.interface, kind, time };
		// A pointer moves many times within one step.
		if (was?.time !== time || was.kind !== kind || was.radio !== week.interface) draw();
		return true;
	}
	/** @param {PointerEvent} event */
	const follow = event => pick(event, (chart, picture) => pointAt(chart, picture, event.clientX));
	root.addEventListener('pointerdown', follow);
	root.addEventListener('pointermove', follow);
	root.addEventListener('keydown', event => {
		const moved = pick(event, ({ points }) => {
			const last = points.length - 1, at = points.findIndex(p => p.time === choice.picked?.time);
			const to = { ArrowLeft: at < 0 ? last : at - 1, ArrowRight: at < 0 ? last : at + 1, Home: 0, End: last }[event.key];
			return to === undefined ? undefined : points[Math.min(Math.max(to, 0), last)]?.time;
		});
		if (moved) event.preventDefault();
	});
	root.addEventListener('click', ({ target }) => {
		if (!(target instanceof HTMLButtonElement)) return;
		const { week, all } = target.dataset, range = ranges.find(([each]) => each === target.dataset.range);
		if (range) Object.assign(choice, { range: range[0], picked: undefined });
		if (week) choice.weekOfDevices = week === 'true';
		if (all) choice.allDevices = all === 'true';
		draw();
	});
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
	/** @type {Choice} */ const choice = { range: 'minutes', weekOfDevices: false, allDevices: false };
	const draw = () => update(root, everything(status, report, choice));
	root.classList.add('cwtune');
	listen(root, choice, () => report, draw);
	for (let polls = 0; polls === 0 || root.isConnected; polls++) {
		// A hidden tab costs the router nothing.
		if (polls === 0 || !document.hidden) {
			try {
				status = await getStatus();
				if (polls % pollsPerReport === 0 || !report.radios) report = await getReport();
			} catch {
				[status, report] = [{ radios: [], error: 'cwtune does not answer: it has stopped, or cannot be reached.' }, {}];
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
