// Draws the choice of span, how old the figures are, and any warnings.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./address.js')} */
const { reaches } = await import(`./address.js${query}`);
/** @type {typeof import('./dom.js')} */
const { html, prose } = await import(`./dom.js${query}`);

/** Figures are live for liveSeconds. A radio's are stale once its last poll is older than the slowest interval. */
const liveSeconds = 10, staleSeconds = 70;

/** Words an age by its largest unit. @param {number} seconds */
function age(seconds) {
	/** @type {[number, string][]} */ const units = [[86400, 'd'], [3600, 'h'], [60, 'min']];
	const [length, name] = units.find(([each]) => seconds >= each) ?? [1, 's'];
	return `${Math.floor(Math.max(0, seconds) / length)} ${name}`;
}

/** @param {Feeds} feeds @param {Choice} choice */
export function freshness({ status, report }, { reach }) {
	const failed = status.failed || report.failed, now = Date.now() / 1000;
	if (!report.reply) return html('small', `age${failed ? ' stale' : ''}`, failed ? 'cwtune does not answer' : 'Loading');
	if (!failed && report.question?.since !== reaches[reach].since) return html('small', 'age', 'Loading');
	const polls = status.reply?.radios?.map(radio => Date.parse(radio.updated) / 1000) ?? [];
	const lastWatched = Math.max(0, ...(report.reply.radios ?? []).map(summary => summary.watch.at(-1)?.end ?? 0)) || report.answeredAt;
	const polledAt = polls.length ? Math.min(status.answeredAt, ...polls) : lastWatched, seconds = now - Math.min(polledAt, report.answeredAt);
	const stale = failed || status.refusal || now - polledAt > staleSeconds;
	if (!stale && reach === 'minutes' && seconds < liveSeconds) return html('small', 'age', 'Live');
	return html('small', `age${stale ? ' stale' : ''}`, `${failed ? 'No answer. ' : ''}Measured ${age(seconds)} ago`);
}

/** @param {Feeds} feeds @param {Choice} choice */
export const toolbar = (feeds, choice) => html('div', { class: 'toolbar', 'data-key': 'toolbar' },
	html('nav', { 'aria-label': 'The span that is shown' }, ...Object.entries(reaches).map(([reach, { label }]) =>
		html('button', { 'data-reach': reach, 'aria-pressed': String(reach === choice.reach) }, label))),
	freshness(feeds, choice), html('button', { 'data-reach': choice.reach, 'data-key': 'update', 'aria-label': 'Update', title: 'Update' }, '↻'));

/** @param {Feeds} feeds */
export function warnings({ status, report }) {
	const now = status.refusal ?? status.reply, refusal = report.refusal?.no_match ? undefined : report.refusal?.error;
	const texts = [now?.error, now?.waiting, refusal, ...now?.warnings ?? [], ...report.reply?.warnings ?? [], ...(now?.site?.problems ?? []).map(problem => problem.message)];
	return html('div', { 'data-key': 'warnings' }, ...[...new Set(texts)].flatMap(text => text ? html('p', 'banner', ...prose(text)) : []));
}
