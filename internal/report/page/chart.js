// Draws a radio’s figures, and its charts as further lanes on the axis.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, svg } = await import(`./dom.js${query}`);
/** @type {typeof import('./time.js')} */
const { placeOf, stretch } = await import(`./time.js${query}`);
/** @type {typeof import('./track.js')} */
const { columns, track } = await import(`./track.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

/**
 * A chart has one unit. What was measured is filled, and only what the model predicts is a line, so that a gap cannot pass for a dash.
 * @typedef {(p: Point) => number | undefined} Value
 * @typedef {{title: string, unit: string, meaning: string, digits: number, value: Value, predicted?: Value}} Kind
 * @type {Kind[]}
 */
const kinds = [
	{ title: 'Goodput', unit: 'Mbit/s', meaning: `${words.goodput} A dashed line is what the model predicts if tuned.`, digits: 1, value: p => p.mean_mbps, predicted: p => p.predicted_mean_mbps?.chosen },
	{ title: 'Light devices’ mean round trip', unit: 'ms', meaning: words.light, digits: 0, value: p => p.round_trips?.mean_ms },
	{ title: 'Their late round trips', unit: '%', meaning: words.late, digits: 1, value: p => p.round_trips && 100 * p.round_trips.late },
	{ title: 'Largest crowd', unit: 'devices', meaning: 'The crowd is the devices that have something to send, as estimated.', digits: 0, value: p => p.crowd },
];

/** Returns a round value that no radio's chart exceeds, so that all have one scale. @param {View} view @param {Kind} kind */
function topOf({ radios, choice }, { value, predicted }) {
	const points = radios.flatMap(radio => radio.week?.charts[choice.reach].points ?? []);
	const highest = Math.max(1, ...points.map(p => Math.max(value(p) ?? 0, predicted?.(p) ?? 0))), power = 10 ** Math.floor(Math.log10(highest));
	return power * ([1, 2, 5].find(times => times * power >= highest) ?? 10);
}

/** Its figure is of the chosen moment's step, or else of the latest. @param {View} view @param {Radio} radio @param {Chart} chart @param {Kind} kind */
function chartLane(view, radio, chart, kind) {
	const { at } = view.choice, top = topOf(view, kind), step = chart.step_s;
	const point = at === undefined ? chart.points.at(-1) : chart.points.find(p => p.time <= at && at < p.time + step);
	/** @param {Value | undefined} value */
	const reading = value => point && value?.(point)?.toFixed(kind.digits);
	const line = chart.points.map(p => {
		const level = kind.predicted?.(p);
		return level === undefined ? '' : `M${placeOf(view.axis, p.time)} ${(100 - 100 * level / top).toFixed(1)}H${placeOf(view.axis, p.time + step)}`;
	}).join('');
	return html('div', { class: 'row chart', 'data-key': kind.title },
		html('span', 'label', html('b', '', kind.title), html('small', '', `From 0 to ${top} ${kind.unit}. ${kind.meaning}`)),
		track(view, radio, [], svg('path', { class: 'measured', d: columns(view, chart, p => (kind.value(p) ?? 0) / top) }), svg('path', { class: 'predicted', d: line })),
		html('span', 'figure', reading(kind.value) ? `${reading(kind.value)} ${kind.unit}` : html('small', '', 'not measured'),
			html('small', '', reading(kind.predicted) ? ` ${reading(kind.predicted)} predicted` : '')));
}

/** The daemon words these, as it does for the terminal. @param {string} title @param {Fact[]} facts */
export const factList = (title, facts) => html('div', { 'data-key': title }, html('h3', '', title),
	html('dl', '', ...facts.map(({ label, text }) => html('div', { 'data-key': label }, html('dt', '', label), html('dd', '', text)))));

/** @param {Week} week */
const spells = week => html('div', { 'data-key': 'spells' }, html('h3', '', 'Busy spells this week'), html('ul', '',
	...week.busiest.map(s => html('li', { 'data-key': s.start }, html('b', '', stretch(s)), `, with up to ${s.largest_crowd} stations: ${s.words}.`)),
	...week.more_spells ? [html('li', '', `And ${week.more_spells} more, which were shorter or had less to gain.`)] : [],
	...week.busiest.length ? [] : [html('li', '', 'There were none.')]));

/** They are drawn only while they are open. @param {View} view @param {Radio} radio */
export function figures(view, radio) {
	const { status, week } = radio, key = `figures ${radio.name}`, open = view.open.has(key);
	const button = html('button', { 'data-opens': key, 'aria-expanded': String(open) }, `${open ? 'Hide' : 'Show'} the charts and the model’s figures`);
	return html('div', { 'data-key': 'figures' }, button, ...open ? [
		...week ? kinds.map(kind => chartLane(view, radio, week.charts[view.choice.reach], kind)) : [],
		html('div', 'columns', ...status ? [factList('At the latest poll', status.facts ?? [])] : [], ...week ? [factList('This week', week.facts ?? []), spells(week)] : []),
	] : []);
}
