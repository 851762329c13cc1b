// Draws the answer that the page opens with: a radio's lag by cause and by day, and for a week its verdict.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, prose, svg } = await import(`./dom.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

/** @param {Lag} lag */
const total = lag => Object.values(lag.lag_s).reduce((sum, seconds) => sum + seconds, 0);

/** @param {Day} day @param {number} most is the lag that fills a bar */
function dayRow(day, most) {
	let x = 0;
	const parts = (day.causes ?? []).map(({ cause }) => {
		const width = 100 * day.lag_s[cause] / most;
		x += width;
		return svg('rect', { class: `lag ${words.colourOf(cause)}`, x: `${x - width}%`, width: `${width}%`, height: '100%' });
	});
	const causes = (day.causes ?? []).map(each => `${each.cause} ${each.words}`).join(', ');
	return html('div', { class: 'day', 'data-key': day.label }, html('span', '', day.label), svg('svg', { 'aria-hidden': 'true' }, ...parts),
		html('span', '', day.headline, html('small', '', [causes, day.tuning].filter(Boolean).join('; '))));
}

/** Both bars begin at zero, and have one scale. @param {Comparison} c */
function comparison(c) {
	/** @param {string} name @param {number} value @param {string} text */
	const bar = (name, value, text) => html('div', 'bar', html('small', '', name),
		svg('svg', { 'aria-hidden': 'true' }, svg('rect', { class: name, width: `${100 * value / Math.max(c.stock, c.tuned)}%`, height: '100%' })), html('small', '', text));
	return html('div', { class: 'comparison', 'data-key': c.label }, html('small', '', `In the trial, ${c.label}: ${c.change}`), bar('stock', c.stock, c.stock_words), bar('tuned', c.tuned, c.tuned_words));
}

/** Its first sentence says what to do, and opens to the rest. @param {Summary} summary */
function verdict(summary) {
	const [, first, rest] = /^(.*?\.)(?: |$)(.*)/s.exec(summary.words) ?? ['', summary.words, ''];
	return html('details', { class: 'verdict', 'data-key': 'verdict' }, html('summary', '', html('b', '', first)), html('p', '', ...prose(rest)),
		...(summary.trial_figures ?? []).map(comparison), html('p', '', html('small', '', `${words.stock} ${words.light} ${words.goodput}`)));
}

/** @param {RadioStatus} status */
const faults = status => [
	status.mode === 'blocked' && status.reason, status.custody, ...(status.obstacles ?? []).map(text => `This would stop tuning: ${text}`), status.probe_problem,
].flatMap(text => text ? html('p', 'banner', ...prose(text)) : []);

/** @param {Summary} summary */
function tuning({ tuned_s: tuned, watched_s: watched, facts = [] }) {
	if (tuned > 0) return `The radio was tuned for ${facts.find(fact => fact.label === 'tuned')?.text}.`;
	return watched > 0 ? 'The radio was at stock.' : '';
}

/** Only a week has a verdict, since a shorter span is too little to judge by. @param {View} view @param {Radio} radio @param {string} whose */
export function summaryOf(view, { name, status, summary }, whose) {
	const most = Math.max(...view.radios.flatMap(radio => radio.summary.days ?? []).map(total)), isWeek = view.axis.end - view.axis.start > 2 * 86400;
	return html('section', { class: 'summary', 'data-key': name },
		html('h2', '', html('bdi', '', name), html('span', 'badge', status?.mode ?? 'stopped'), html('small', '', status ? `${status.driver}, ${status.freq_mhz} MHz` : 'from the saved history')),
		html('div', { 'data-key': 'faults' }, ...status ? faults(status) : []),
		html('p', 'headline', summary.headline[0].toUpperCase() + summary.headline.slice(1), whose),
		html('p', 'causes', ...(summary.causes ?? []).map(each => words.badge(each.cause, each.words))),
		html('p', '', html('small', '', `${summary.when ?? ''}. ${tuning(summary)}`)),
		html('div', { 'data-key': 'days' }, ...(summary.days ?? []).map(day => dayRow(day, most))),
		...isWeek ? [verdict(summary)] : [],
		html('p', { class: 'now', 'data-key': 'now' }, html('small', '', [status?.lagging && `${status.lagging}.`, status?.trial?.running && status.trial.words].filter(Boolean).join(' '))));
}
