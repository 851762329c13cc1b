// Draws a radio’s lanes: its setting, and then each device, which opens to its evidence.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, prose, svg } = await import(`./dom.js${query}`);
/** @type {typeof import('./track.js')} */
const { columns, track } = await import(`./track.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

/** So many rows fill a screen. The rest are one press away. */
export const firstRows = 12;
/** Columns of lag stand on the line of a lane's states. */
const foot = 82;

/** A column's height goes by the doublings of CWmin. @param {View} view @param {Radio} radio */
export function settingLane(view, radio) {
	const points = radio.summary.chart ?? [], changes = points.filter(point => point.changes).map(point => point.cell);
	const height = (cwmin = 0) => 0.75 * Math.log2(cwmin + 1) / Math.log2(1024);
	return html('div', { class: 'row setting', tabindex: 0, role: 'group', 'aria-label': 'cwtune’s setting. The arrow keys go through its changes.', 'data-key': 'setting' },
		html('span', 'label', 'Setting ', html('small', 'key advised', 'advised'), html('small', 'key tuned', 'in force')),
		track(view, radio, changes,
			svg('path', { class: 'advised', d: columns(points, point => height(point.advised_cwmin)) }),
			svg('path', { class: 'tuned', d: columns(points, point => height(point.tuned_cwmin)) }),
			svg('path', { class: 'change', d: changes.map(cell => `M${cell + 0.5} 0v16`).join('') })));
}

/** @param {string} states */
const stateLines = states => Object.entries(words.states).map(([letter, { name }]) =>
	svg('path', { class: `state ${name}`, d: [...states.matchAll(new RegExp(`${letter}+`, 'g'))].map(run => `M${run.index} 90h${run[0].length}`).join('') }));

/** The height goes by the square root of the share, so that a few seconds of lag still show in an hour. @param {Mark[]} marks */
const lagColumns = marks => [...new Set(marks.map(mark => mark.cause))].map(cause => svg('path', {
	class: `lag ${words.colourOf(cause)}`, d: columns(marks.filter(mark => mark.cause === cause), mark => Math.max(0.2, Math.sqrt(mark.share)), foot),
}));

/** @param {Device} row */
function figure({ late_words: lagged, cause, load, present_s: present }) {
	if (lagged) return lagged;
	if (cause === 'none') return html('small', '', 'no lag');
	if (load !== 'idle') return html('small', '', 'not known');
	return html('small', '', present > 0 ? 'idle' : 'not here');
}

/** @param {Device} row */
function evidence(row) {
	const link = [row.rate_mbps && `${row.rate_mbps} Mbit/s`, row.signal_dbm && `${row.signal_dbm} dBm`].filter(Boolean).join(' and ');
	const addresses = `Its MAC address is ${row.mac}${row.ip ? `, and its IP address ${row.ip}` : ''}.`;
	return [
		html('p', '', `${row.answer} `, ...prose(row.evidence), ' ', html('b', '', ...prose(row.advice ?? ''))),
		html('p', '', html('small', '', [words.loads[row.load], link && `Its link had ${link}.`, addresses].filter(Boolean).join(' '))),
	];
}

/** @param {View} view @param {Radio} radio @param {Device} row */
function deviceLane(view, radio, row) {
	const { lane } = row, chosen = view.choice.device === row.mac && (view.choice.radio ?? radio.name) === radio.name;
	return html('details', { class: `device${chosen ? ' chosen' : ''}`, 'data-key': row.mac, 'data-device': row.mac },
		html('summary', 'row',
			html('span', 'label', words.nameOf(row), html('small', '', row.load === 'heavy' ? 'heavy' : ''), ...row.late_words ? [words.badge(row.cause)] : []),
			...lane
				? [track(view, radio, lane.lag.map(mark => mark.cell), ...stateLines(lane.states), ...lagColumns(lane.lag)), html('span', 'figure', figure(row))]
				: [html('small', 'gone', 'It has dropped off this list.')]),
		...evidence(row));
}

/** The button stands before the rows that it shows, so that Tab leads from it to the first of them. @param {View} view @param {Radio} radio @param {Device[]} rows */
export function deviceLanes(view, radio, rows) {
	const all = view.open.has('all'), more = radio.summary.more_stations ?? 0, lanes = rows.map(row => deviceLane(view, radio, row));
	if (all ? rows.length + more > firstRows : more > 0) {
		lanes.splice(firstRows, 0, html('button', { 'data-opens': 'all', 'aria-expanded': String(all) }, all ? `Show only the first ${firstRows}` : `Show all ${rows.length + more} devices`));
	}
	if (rows.length === 0) lanes.push(html('p', '', view.choice.find ? 'No such device was here in this span.' : 'No device was here in this span.'));
	if (all && more) lanes.push(html('p', { 'data-key': 'more' }, `${more} more are not shown. Find one by its name or address.`));
	return html('div', { class: 'devices', 'data-key': 'devices' }, ...lanes);
}

export const legend = () => html('aside', { class: 'legend', 'data-key': 'legend' },
	html('p', '', 'Press a lane or the axis, or use ← and →, to see what happened then.'),
	html('p', '', `${words.lag} The higher a column, the more of that time the device lagged.`),
	html('ul', '', ...Object.entries(words.causes).map(([cause, meaning]) => html('li', '', words.badge(cause), ` ${meaning}`))),
	html('ul', '', ...Object.values(words.states).map(({ name, meaning }) =>
		html('li', '', svg('svg', { 'aria-hidden': 'true' }, svg('path', { class: `state ${name}`, d: 'M0 5H28' })), ` ${meaning}`))),
	html('p', '', 'A lane is empty while the device was not here, and shaded while cwtune was not watching.'),
	html('p', '', `On the Setting lane a tick is a change, a higher column is a larger contention window, and no column is stock. ${words.stock}`));
