// Draws a radio’s verdict, with its trial.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, prose, svg } = await import(`./dom.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

/** Both bars begin at zero, and have one scale. @param {Comparison} c */
function comparison(c) {
	/** @param {string} name @param {number} value @param {string} text */
	const bar = (name, value, text) => html('div', 'bar', html('small', '', name),
		svg('svg', { 'aria-hidden': 'true' }, svg('rect', { class: name, width: `${100 * value / Math.max(c.stock, c.tuned)}%`, height: '100%' })), html('small', '', text));
	return html('div', { class: 'comparison', 'data-key': c.label }, html('small', '', `In the trial, ${c.label}: ${c.change}`), bar('stock', c.stock, c.stock_words), bar('tuned', c.tuned, c.tuned_words));
}

/** Its first sentence says what to do, and opens to the rest. @param {Week} week */
function finding(week) {
	const [, first, rest] = /^(.*?\.)(?: |$)(.*)/s.exec(week.words) ?? ['', week.words, ''];
	return html('details', { 'data-key': 'finding' }, html('summary', '', html('b', '', first)),
		html('p', '', ...prose(rest)), html('p', '', html('small', '', `${words.stock} ${words.light} ${words.late} ${words.goodput}`)));
}

/** @param {Radio} radio @param {boolean} stopped says that its status is from before the daemon stopped */
export function verdict({ name, status, week }, stopped) {
	const mode = status && !stopped ? status.mode : 'stopped';
	const faults = [
		...mode === 'blocked' ? (status?.facts ?? []).filter(fact => fact.label === 'reason').map(fact => fact.text) : [],
		...status?.custody ? [status.custody] : [], ...(status?.obstacles ?? []).map(text => `This would stop tuning: ${text}`), ...status?.probe_problem ? [status.probe_problem] : [],
	];
	return html('section', { class: 'verdict', 'data-key': name },
		html('h2', '', html('bdi', '', name), html('span', 'badge', mode), html('small', '', status ? `${status.driver}, ${status.freq_mhz} MHz` : 'from the saved history')),
		html('div', { 'data-key': 'faults' }, ...faults.map(text => html('p', 'banner', ...prose(text)))),
		...week ? [finding(week), ...(week.trial_figures ?? []).map(comparison)] : [],
		...week?.trial_figures ? [html('small', { 'data-key': 'words' }, `${words.light} ${words.goodput}`)] : [],
		...status?.trial?.running && !stopped ? [html('small', { 'data-key': 'trial' }, status.trial.words)] : []);
}
