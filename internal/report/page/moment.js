// Draws what happened at the chosen moment: who lagged, why and what to do, and what cwtune changed.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, prose } = await import(`./dom.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

const mostNamed = 8;

/** A moment that was chosen on the axis is of every radio. @param {View} view @returns {Question | undefined} */
export function questionOf({ axis, cell, choice }) {
	if (cell === undefined) return undefined;
	const start = axis.start + cell * axis.step_s;
	return { since: `@${start}`, until: `@${start + axis.step_s}`, interface: choice.radio, pin: choice.device, most: 1, whole: true };
}

/** @template {Identity} T @param {T[]} devices @param {(device: T) => string} after */
const names = (devices, after) => devices.flatMap((device, i) => [i ? ', ' : '', words.nameOf(device), after(device)]);

/** @param {Episode} episode */
function explain(episode) {
	const more = Math.max(0, episode.devices.length - mostNamed) + (episode.more_devices ?? 0);
	return html('div', { class: 'finding', 'data-key': `${episode.cause} ${episode.start}` },
		html('p', '', words.badge(episode.cause), ` ${words.causes[episode.cause] ?? ''}. `, html('small', '', `${episode.when}${episode.count > 1 ? `, ${episode.count} times` : ''}.`)),
		html('p', 'lagged', 'Lagged: ', ...names(episode.devices.slice(0, mostNamed), device => ` for ${device.late_words}`), more ? `, and ${more} more.` : '.'),
		...episode.heaviest?.length ? [html('p', 'takers', 'Taken by: ', ...names(episode.heaviest, taker => ` with ${taker.words}`), '.')] : [],
		html('p', '', ...prose(episode.evidence), ' ', html('b', '', ...prose(episode.advice ?? ''))));
}

/** Those of the chosen device come first, and then the worst. @param {Summary} summary @param {string | undefined} mac */
function episodesOf({ episodes, more_episodes: more, headline }, mac) {
	if (episodes.length === 0) return [html('p', { 'data-key': 'calm' }, `The radio: ${headline}.`)];
	/** @param {Episode} episode */
	const has = episode => Number(episode.devices.some(device => device.mac === mac));
	/** @param {Episode} episode */
	const lag = episode => episode.devices.reduce((sum, device) => sum + device.late_s, 0);
	return [...[...episodes].sort((a, b) => has(b) - has(a) || lag(b) - lag(a)).map(explain), ...more ? [html('p', '', `And ${more} earlier episodes.`)] : []];
}

/** @param {Summary} summary */
const changesOf = ({ changes = [], more_changes: more }) => [
	...changes.map(change => html('div', { class: 'finding changed', 'data-key': `change ${change.time}` },
		html('p', '', html('small', '', `${change.when}: `), change.words), html('p', '', html('small', '', `Why: ${change.reason}.`)))),
	...more ? [html('p', '', `There were ${more} earlier changes.`)] : [],
];

/** What was pressed is answered first. @param {Summary} summary @param {Choice} choice */
function onRadio(summary, { radio, device }) {
	const row = summary.stations.find(each => each.mac === device), changes = changesOf(summary);
	const answer = row ? [html('p', { class: 'answer', 'data-key': 'answer' }, words.nameOf(row), `: ${row.answer}`)] : [];
	const onSetting = radio && !device, unchanged = summary.watched_s > 0 && changes.length === 0 ? [html('p', '', 'The setting did not change in this time.')] : [];
	return html('div', { 'data-key': summary.interface }, html('h3', '', html('bdi', '', summary.interface)),
		...onSetting ? [...unchanged, ...changes, ...episodesOf(summary, device)] : [...answer, ...episodesOf(summary, device), ...changes]);
}

/** It shows no answer but that to its own question. @param {View} view @param {Feed<Question, Reply>} feed */
export function panel(view, feed) {
	const attributes = { class: 'moment', 'data-key': 'moment', 'aria-label': 'The chosen moment', 'aria-live': 'polite' };
	if (view.choice.at === undefined) return html('aside', attributes);
	const answered = JSON.stringify(feed.question) === JSON.stringify(questionOf(view)) && feed.reply;
	const waiting = view.cell === undefined ? 'That moment is outside this span.' : feed.refusal?.error ?? (feed.failed ? 'cwtune does not answer.' : 'Loading');
	return html('aside', attributes,
		html('div', 'title', html('h2', '', view.axis.cells[view.cell ?? -1] ?? ''),
			html('nav', '', html('button', { 'data-skip': -1 }, 'Earlier lag'), html('button', { 'data-skip': 1 }, 'Later lag'), html('button', { 'data-close': '' }, 'Close'))),
		...answered && view.cell !== undefined ? (answered.radios ?? []).map(summary => onRadio(summary, view.choice)) : [html('p', '', waiting)]);
}
