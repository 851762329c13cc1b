// Draws a radio’s figures, and its charts as further lanes on the axis.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, prose, svg } = await import(`./dom.js${query}`);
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
	{ title: 'Goodput', unit: 'Mbit/s', meaning: `${words.goodput} A dashed line is what the model predicts if tuned.`, digits: 1, value: p => p.mean_mbps, predicted: p => p.predicted_mbps },
	{ title: 'Light devices’ mean round trip', unit: 'ms', meaning: words.light, digits: 0, value: p => p.round_trips?.mean_ms },
	{ title: 'Their late round trips', unit: '%', meaning: words.late, digits: 1, value: p => p.round_trips && 100 * p.round_trips.late },
	{ title: 'Largest crowd', unit: 'devices', meaning: 'The crowd is the devices that have something to send, as estimated.', digits: 0, value: p => p.crowd },
];

/** Returns a round value that no radio's chart exceeds, so that all have one scale. @param {View} view @param {Kind} kind */
function topOf({ radios }, { value, predicted }) {
	const points = radios.flatMap(radio => radio.summary.chart ?? []);
	const highest = Math.max(1, ...points.map(p => Math.max(value(p) ?? 0, predicted?.(p) ?? 0))), power = 10 ** Math.floor(Math.log10(highest));
	return power * ([1, 2, 5].find(times => times * power >= highest) ?? 10);
}

/** @param {Kind} kind @param {Point | undefined} point */
function reading({ value, predicted, digits, unit }, point) {
	const measured = point && value(point)?.toFixed(digits), modelled = point && predicted?.(point)?.toFixed(digits);
	return (measured ? `${measured} ${unit}` : 'not measured') + (modelled ? `, ${modelled} predicted` : '');
}

/** It reads the cell under the pointer, or the chosen one, or else the latest. @param {View} view @param {Radio} radio @param {Kind} kind */
function chartLane(view, radio, kind) {
	const points = radio.summary.chart ?? [], top = topOf(view, kind), cell = view.pointed ?? view.cell ?? points.at(-1)?.cell ?? 0;
	const line = points.map(p => kind.predicted?.(p) ? `M${p.cell} ${(100 - 100 * (kind.predicted(p) ?? 0) / top).toFixed(1)}h1` : '').join('');
	return html('div', { class: 'row chart', tabindex: 0, role: 'group', 'aria-label': `${kind.title}. The arrow keys read it.`, 'data-key': kind.title },
		html('span', 'label', html('b', '', kind.title), html('small', '', `From 0 to ${top} ${kind.unit}. ${kind.meaning}`)),
		html('output', '', html('b', '', reading(kind, points.find(p => p.cell === cell))), html('small', '', ` ${view.axis.cells[cell] ?? ''}`)),
		track(view, radio, [], svg('path', { class: 'value', d: columns(points, p => (kind.value(p) ?? 0) / top) }), svg('path', { class: 'predicted', d: line })));
}

/** The daemon words these, as it does for the terminal. @param {string} title @param {Fact[]} facts */
export const factList = (title, facts) => html('div', { 'data-key': title }, html('h3', '', title),
	html('dl', '', ...facts.map(({ label, text }) => html('div', { 'data-key': label }, html('dt', '', label), html('dd', '', ...prose(text))))));

/** @param {Summary} summary */
const spells = ({ busiest, more_spells: more }) => html('div', { 'data-key': 'spells' }, html('h3', '', 'Busy spells in this span'), html('ul', '',
	...busiest.map(s => html('li', { 'data-key': s.start }, html('b', '', s.when), `, with up to ${s.largest_crowd} stations: ${s.words}.`)),
	...more ? [html('li', '', `And ${more} more, which were shorter or had less to gain.`)] : [],
	...busiest.length ? [] : [html('li', '', 'There were none.')]));

/** They are drawn only while they are open. @param {View} view @param {Radio} radio */
export function figures(view, radio) {
	const { status, summary } = radio, key = `figures ${radio.name}`, open = view.open.has(key);
	const button = html('button', { 'data-opens': key, 'aria-expanded': String(open) }, `${open ? 'Hide' : 'Show'} the charts and the model’s figures`);
	return html('div', { 'data-key': 'figures' }, button, ...open ? [
		...kinds.map(kind => chartLane(view, radio, kind)),
		html('div', 'columns', factList('In this span', summary.facts ?? []), ...status ? [factList('At the latest poll', status.facts ?? [])] : [], spells(summary)),
	] : []);
}
