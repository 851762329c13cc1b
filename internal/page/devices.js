// Draws the devices, the worst first: a row for each, which opens to its evidence.

/**
 * @typedef {{count: number, median_ms: number, p95_ms: number, late: number, downlink_only?: boolean}} Trips
 * @typedef {{mac: string, name?: string, ip?: string, cause: string, load: string, round_trips?: Trips, rate_mbps?: number, signal_dbm?: number,
 *   evidence: string, advice?: string, recent_ms?: number[]}} Device
 */

/** The query is passed on, so that no part is older than the rest. @type {typeof import('./dom.js')} */
const { html, svg, prose } = await import(`./dom.js${new URL(import.meta.url).search}`);

/** So many rows fill a screen. The rest are one press away. */
const firstRows = 12;
/** The crowd is what cwtune can cure. @type {Record<string, string>} */
const tones = { none: 'good', unknown: 'stock', crowd: 'mild' };

/** @param {number} share */
export const percent = share => `${(100 * share).toFixed(share >= 0.0005 && share < 0.0095 ? 1 : 0)}%`;

/** A bar for each five seconds, on a scale of powers from 1 ms to a second. The line is at 100 ms. @param {number[]} points */
function trend(points) {
	const height = 24, y = /** @param {number} ms */ ms => (height - 2 - (height - 2) * Math.log10(ms) / 3).toFixed(1);
	/** @param {boolean} late */
	const bars = late => points.map((ms, i) => ms > 0 && ms > 100 === late ? `M${3 * i + 1} ${height}V${y(ms)}` : '').join('');
	return svg('svg', { class: 'trend', viewBox: `0 0 90 ${height}`, 'aria-hidden': 'true' }, ...points.length ? [
		svg('path', { class: 'grid', d: `M0 ${y(100)}H90` }), svg('path', { class: 'ours', d: bars(false) }), svg('path', { class: 'bad', d: bars(true) }),
	] : []);
}

/** @param {Trips} t */
const measured = t => `Of ${t.count} ${t.downlink_only ? 'trips on the downlink alone' : 'round trips'}, half took ${t.median_ms.toFixed(0)} ms or less, and 95% ${t.p95_ms.toFixed(0)} ms or less.`;

/** @param {Device} d */
function row(d) {
	const t = d.round_trips;
	const link = [d.rate_mbps && `${d.rate_mbps.toFixed(0)} Mbit/s`, d.signal_dbm && `${d.signal_dbm} dBm`].filter(Boolean).join(', ');
	return html('details', { 'data-key': d.mac, class: 'device' },
		html('summary', 'row', html('bdi', 'name', d.name ?? d.mac), html('span', `badge ${tones[d.cause] ?? 'bad'}`, d.cause),
			html('span', 'trip', ...t ? [html('b', '', `${t.median_ms.toFixed(0)} ms`), `${t.downlink_only ? ' one way' : ''}, ${percent(t.late)} late`] : ['not measured']),
			trend(d.recent_ms ?? []), html('span', 'link', link), html('span', 'load', d.load)),
		html('p', '', ...prose(d.evidence), ' ', html('b', '', ...prose(d.advice ?? ''))),
		html('p', '', html('small', '', `${t ? measured(t) : ''} Its MAC address is ${d.mac}${d.ip ? `, and its IP address ${d.ip}` : ''}.`)));
}

/** @param {Device[]} devices @param {number} more were left out of the reply @param {boolean} all */
export function list(devices, more, all) {
	const titles = html('div', { class: 'row titles', 'aria-hidden': 'true' }, ...['device', 'cause of lag', 'median round trip', 'last minutes', 'link', 'load'].map(title => html('small', '', title)));
	return html('div', { 'data-key': 'list' },
		...devices.length ? [titles] : [html('p', '', 'There are no devices.')],
		html('div', { 'data-key': 'rows' }, ...devices.slice(0, all ? undefined : firstRows).map(row)),
		...devices.length > firstRows ? [html('button', { 'data-all': String(!all), 'aria-expanded': String(all) }, all ? 'Show only the worst' : `Show all ${devices.length} devices`)] : [],
		...more ? [html('p', { 'data-key': 'more' }, `${more} more did not fit into the reply. `, ...prose('`cwtune status --json` lists them.'))] : []);
}
