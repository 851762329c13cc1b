// Draws who lagged at the chosen moment, why, and what to do.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, prose } = await import(`./dom.js${query}`);
/** @type {typeof import('./devices.js')} */
const { badge } = await import(`./devices.js${query}`);
/** @type {typeof import('./time.js')} */
const { holds, moment, stretch } = await import(`./time.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

const mostNamed = 8;

/** @param {Episode} episode @param {string | undefined} mac */
const has = (episode, mac) => episode.devices.some(device => device.mac === mac);

/** @param {Episode} episode @param {string | undefined} chosen is the address of the device to name first */
function explain(episode, chosen) {
	const devices = [...episode.devices].sort((a, b) => Number(b.mac === chosen) - Number(a.mac === chosen));
	const more = Math.max(0, devices.length - mostNamed) + (episode.more_devices ?? 0);
	const names = devices.slice(0, mostNamed).flatMap((d, i) => [i ? ', ' : '', html('bdi', 'name', d.name ?? d.ip ?? d.mac), ` for ${d.late_words}`]);
	return html('div', { class: 'finding', 'data-key': `${episode.cause} ${episode.start}` },
		html('p', '', badge(episode.cause), ` ${words.causes[episode.cause] ?? ''}. `,
			html('small', '', episode.count > 1 ? `It came ${episode.count} times, from ${stretch(episode)}, and maybe not at this moment.` : `${stretch(episode)}.`)),
		html('p', '', 'Lagged: ', ...names, more ? `, and ${more} more.` : '.'),
		html('p', '', ...prose(episode.evidence), ' ', html('b', '', ...prose(episode.advice ?? ''))));
}

/** Only the latest changes are kept. @param {Week} week @param {number} at */
function setting({ changes = [] }, at) {
	const change = changes.filter(each => each.time <= at).pop();
	return html('p', { 'data-key': 'setting' }, html('small', '', change ? `At ${moment(change.time)}, ${change.words}. Why: ${change.reason}.` : 'The reason for its setting then is no longer kept.'));
}

/** To find no episode means nothing unless the radio was watched then. @param {Week} week @param {number} at @param {string | undefined} device */
function onRadio(week, at, device) {
	const all = week.episodes ?? [];
	const episodes = all.map(episode => ({ ...episode, devices: episode.devices.filter(each => holds(each, at)) })).filter(episode => episode.devices.length > 0);
	const heading = html('h3', '', html('bdi', '', week.interface));
	if (episodes.length === 0 && !week.watch?.some(span => holds(span, at))) return [heading, html('p', '', 'It was not watched then, so nothing is known.')];
	episodes.sort((a, b) => Number(has(b, device)) - Number(has(a, device)) || a.count - b.count);
	const cut = week.more_episodes && at < (all[0]?.start ?? Infinity);
	const none = cut ? 'Its episodes of that time did not fit into the reply: see `cwtune report --since`.' : 'No device is known to have lagged then.';
	return [heading, ...episodes.length ? episodes.map(episode => explain(episode, device)) : [html('p', '', ...prose(none))], setting(week, at)];
}

/** A moment that was chosen on the axis is of every radio. @param {View} view */
export function panel({ radios, choice: { at, radio, device } }) {
	const attributes = { class: 'moment', 'data-key': 'moment', 'aria-label': 'The chosen moment', 'aria-live': 'polite' };
	if (at === undefined) return html('aside', attributes);
	const weeks = radios.flatMap(each => each.week ?? []), chosen = weeks.filter(week => week.interface === radio);
	return html('aside', attributes,
		html('div', 'title', html('h2', '', moment(at)),
			html('nav', '', html('button', { 'data-skip': -1 }, 'Earlier lag'), html('button', { 'data-skip': 1 }, 'Later lag'), html('button', { 'data-close': '' }, 'Close'))),
		...(chosen.length ? chosen : weeks).map(week => html('div', { 'data-key': week.interface }, ...onRadio(week, at, device))));
}
