// Draws a radio’s lanes: its setting, and then each device, which opens to its evidence.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, prose, svg } = await import(`./dom.js${query}`);
/** @type {typeof import('./time.js')} */
const { laneWidth, placeOf } = await import(`./time.js${query}`);
/** @type {typeof import('./track.js')} */
const { columns, track } = await import(`./track.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

/** So many rows fill a screen. The rest are one press away. */
const firstRows = 12;
/** An episode of seconds must show in a week. */
const leastWidth = 6;

/** @param {string} cause */
export const badge = cause => html('span', { class: `badge ${words.colourOf(cause)}`, title: words.causes[cause] ?? '' }, cause);

/** A column's height goes by the doublings of CWmin above stock. @param {View} view @param {Radio} radio */
export function settingLane(view, radio) {
	const { week, status } = radio, chart = week?.charts[view.choice.reach];
	const stock = status?.stock.clients.cwmin ?? Math.min(...(chart?.points ?? []).map(p => p.cwmin));
	/** @param {number} cwmin */
	const height = cwmin => cwmin > stock ? 0.8 * Math.log2((cwmin + 1) / (stock + 1)) / Math.log2(1024 / (stock + 1)) : 0;
	const changes = (week?.changes ?? []).filter(change => change.time >= view.axis.start);
	return html('div', { class: 'row setting', tabindex: 0, role: 'group', 'aria-label': 'cwtune’s setting. The arrow keys go through its changes.', 'data-key': 'setting' },
		html('span', 'label', 'Setting ', html('small', 'key advised', 'advised'), html('small', 'key tuned', 'in force')),
		track(view, radio, changes.map(({ time }) => ({ start: time, end: time })),
			svg('path', { class: 'advised', d: chart ? columns(view, chart, p => height(p.chosen_cwmin)) : '' }),
			svg('path', { class: 'tuned', d: chart ? columns(view, chart, p => height(p.cwmin)) : '' }),
			svg('path', { class: 'change', d: changes.map(({ time }) => `M${placeOf(view.axis, time)} 0v14`).join('') })));
}

/** Lag that recurs is hatched, since the device was well for much of that time. @param {Span} axis @param {Episode} episode */
function bar(axis, episode) {
	const from = Math.min(placeOf(axis, episode.start), laneWidth - leastWidth), to = Math.max(placeOf(axis, episode.end), from + leastWidth);
	return svg('path', { class: `episode ${words.colourOf(episode.cause)}${episode.count > 1 ? ' recurs' : ''}`, d: `M${from} 50H${to}` });
}

/** Returns the cause of most of its lag on the axis. @param {Lane} lane */
function mainCause({ mac, episodes, row }) {
	/** @type {Map<string, number>} */ const seconds = new Map();
	for (const { cause, devices } of episodes) seconds.set(cause, (seconds.get(cause) ?? 0) + (devices.find(d => d.mac === mac)?.late_s ?? 0));
	return [...seconds].sort((a, b) => b[1] - a[1])[0]?.[0] ?? (row?.cause === 'unknown' ? row.cause : undefined);
}

/** @param {Lane} lane @param {Reach} reach */
function evidence({ mac, ip, row }, reach) {
	const addresses = `Its MAC address is ${mac}${ip ? `, and its IP address ${ip}` : ''}.`;
	if (!row) return [html('p', '', `It is not here now. Press one of its episodes to see why it lagged. ${addresses}`)];
	const link = [row.rate_mbps && `${row.rate_mbps} Mbit/s`, row.signal_dbm && `${row.signal_dbm} dBm`].filter(Boolean).join(' and ');
	return [
		html('p', '', html('i', '', reach === 'minutes' ? 'In the last ten minutes: ' : 'This week: '), ...prose(row.evidence), ' ', html('b', '', ...prose(row.advice ?? ''))),
		html('p', '', html('small', '', [row.round_trips && `${row.round_trips.words} ${words.late}`, words.loads[row.load], link && `Its link had ${link}.`, addresses].filter(Boolean).join(' '))),
	];
}

/** @param {View} view @param {Radio} radio @param {Lane} lane */
function deviceLane(view, radio, lane) {
	const cause = mainCause(lane), trips = lane.row?.round_trips;
	const longestFirst = [...lane.episodes].sort((a, b) => b.end - b.start - (a.end - a.start));
	return html('details', { class: 'device', 'data-key': lane.mac, 'data-device': lane.mac },
		html('summary', 'row',
			html('span', 'label', html('bdi', 'name', lane.name ?? lane.ip ?? lane.mac), cause ? badge(cause) : html('small', '', 'no episode')),
			track(view, radio, lane.episodes, ...longestFirst.map(episode => bar(view.axis, episode))),
			html('span', { class: 'figure', title: words.late }, trips ? `${trips.late_words} late` : html('small', '', 'not measured'))),
		...evidence(lane, view.choice.reach));
}

/** The button stands before the rows that it shows, so that Tab leads from it to the first of them. @param {View} view @param {Radio} radio @param {Lane[]} lanes */
export function deviceLanes(view, radio, lanes) {
	const key = `all ${radio.name}`, all = view.open.has(key), more = radio.week?.more_stations;
	const rows = lanes.slice(0, all ? undefined : firstRows).map(lane => deviceLane(view, radio, lane));
	if (lanes.length > firstRows) {
		rows.splice(firstRows, 0, html('button', { 'data-opens': key, 'aria-expanded': String(all) }, all ? `Show only the first ${firstRows}` : `Show all ${lanes.length} devices`));
	}
	if (lanes.length === 0) rows.push(html('p', '', view.choice.find ? 'No device on this axis has that name or address.' : 'There are no devices.'));
	if (more) rows.push(html('p', { 'data-key': 'more' }, `${more} more did not fit into the reply. `, ...prose('`cwtune report --json` lists them.')));
	return html('div', { class: 'devices', 'data-key': 'devices' }, ...rows);
}

export const legend = () => html('div', { class: 'legend', 'data-key': 'legend' },
	html('ul', '', ...Object.entries(words.causes).map(([cause, meaning]) => html('li', '', badge(cause), ` ${meaning}`))),
	html('p', '', html('small', '', `Hatched lag came and went. Shaded time was not watched. A tick marks a change of setting, and a higher column a larger window than stock’s. ${words.stock}`)));
