// Draws cwtune’s status and report as a timeline.

// Each script passes the query on to those that it loads, so that a browser keeps no part that is older than the rest.
const query = new URL(import.meta.url).search;
/** @type {typeof import('./address.js')} */
const { reaches, readChoice, writeChoice } = await import(`./address.js${query}`);
/** @type {typeof import('./chart.js')} */
const { factList, figures } = await import(`./chart.js${query}`);
/** @type {typeof import('./devices.js')} */
const { deviceLanes, legend, settingLane } = await import(`./devices.js${query}`);
/** @type {typeof import('./dom.js')} */
const { html, prose, update } = await import(`./dom.js${query}`);
/** @type {typeof import('./feed.js')} */
const { follow, measuredAt, patienceMs, radiosOf } = await import(`./feed.js${query}`);
/** @type {typeof import('./input.js')} */
const { listen } = await import(`./input.js${query}`);
/** @type {typeof import('./lanes.js')} */
const { inOrderOf, lanesOf, matches } = await import(`./lanes.js${query}`);
/** @type {typeof import('./moment.js')} */
const { panel } = await import(`./moment.js${query}`);
/** @type {typeof import('./time.js')} */
const { age } = await import(`./time.js${query}`);
/** @type {typeof import('./track.js')} */
const { axis } = await import(`./track.js${query}`);
/** @type {typeof import('./verdict.js')} */
const { verdict } = await import(`./verdict.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

/** Figures are live for liveSeconds, and are called out once they are older than the slowest poll. */
const liveSeconds = 4, staleSeconds = 70;

/** Returns the span that the radios' charts share. @param {Radio[]} radios @param {Reach} reach */
function axisOf(radios, reach) {
	const chart = radios.find(radio => radio.week)?.week?.charts[reach], now = Math.floor(Date.now() / 1000);
	return { start: chart?.start ?? now - 900, end: chart?.end ?? now, step: chart?.step_s ?? 5 };
}

/** @param {Feed} feed */
function freshness(feed) {
	const seconds = Date.now() / 1000 - measuredAt(feed);
	if (!feed.answeredAt) return html('small', `age${feed.failed ? ' stale' : ''}`, feed.failed ? 'cwtune does not answer' : 'Loading');
	if (!feed.failed && !feed.status.error && seconds < liveSeconds) return html('small', 'age', 'Live');
	const stale = feed.failed || feed.status.error || seconds > staleSeconds;
	return html('small', `age${stale ? ' stale' : ''}`, `${feed.failed ? 'No answer. ' : ''}Measured ${age(Math.max(0, seconds))} ago`);
}

/** @param {View} view @param {Feed} feed */
const toolbar = (view, feed) => html('div', { class: 'toolbar', 'data-key': 'toolbar' },
	html('div', 'title',
		html('nav', { 'aria-label': 'The time that the axis covers' },
			...reaches.map(([reach, label]) => html('button', { 'data-reach': reach, 'aria-pressed': String(reach === view.choice.reach) }, label))),
		html('input', { type: 'search', placeholder: 'Find a name or an address', 'aria-label': 'Find a device by name or address', value: view.choice.find }), freshness(feed)),
	axis(view));

/** @param {Feed} feed */
function warnings({ status, report }) {
	const texts = [status.error, status.waiting, ...status.warnings ?? [], ...report.warnings ?? [], ...(status.site?.problems ?? []).map(problem => problem.message)];
	return html('div', { 'data-key': 'warnings' }, ...[...new Set(texts)].flatMap(text => text ? html('p', 'banner', ...prose(text)) : []));
}

/** @param {View} view @param {Feed} feed @param {(radio: Radio) => Lane[]} lanesFor */
function everything(view, feed, lanesFor) {
	const members = feed.status.site?.members.map(member => `${member.name} (${member.address})`).join(', ');
	return [
		warnings(feed), html('div', { class: 'columns', 'data-key': 'verdicts' }, ...view.radios.map(radio => verdict(radio, Boolean(feed.status.error)))),
		html('div', { class: 'heading', 'data-key': 'heading' }, html('h2', '', 'Who lagged, when and why'), html('small', '', `${words.late} ${words.order}`)), toolbar(view, feed),
		...view.radios.map(radio => html('section', { 'data-key': `radio ${radio.name}`, 'data-radio': radio.name }, html('h3', '', html('bdi', '', radio.name)),
			settingLane(view, radio), deviceLanes(view, radio, lanesFor(radio).filter(lane => matches(lane, view.choice.find))), figures(view, radio))),
		legend(), ...members === undefined ? [] : [factList('Site', [{ label: 'members', text: members || 'none yet' }])], panel(view),
	];
}

/**
 * Keeps root up to date for as long as it is in the document.
 * @param {HTMLElement} root @param {() => Promise<Status>} getStatus @param {() => Promise<WeekReport>} getReport
 */
export async function show(root, getStatus, getReport) {
	/** @type {Feed} */ const feed = { status: {}, report: {}, answeredAt: 0, failed: false };
	/** @type {Set<string>} */ const open = new Set();
	/** Each radio's lanes as they were last drawn, under a reach. @type {Map<string, Lane[]>} */ const drawn = new Map();
	let choice = readChoice(), fromALink = true;

	/** @returns {View} */
	function current() {
		const radios = radiosOf(feed);
		return { radios, axis: axisOf(radios, choice.reach), choice, open };
	}

	/** A link may be older than its reach, and then gets a wider one. */
	function widenToALink() {
		const { radios } = current(), { at } = choice;
		if (at !== undefined && at < axisOf(radios, choice.reach).start) choice.reach = at < axisOf(radios, 'day').start ? 'week' : 'day';
		fromALink = false;
	}

	function draw() {
		if (fromALink && feed.report.radios) widenToALink();
		const view = current(), pointed = root.querySelector('.devices:hover'), held = pointed ?? root.querySelector('.device:focus-within, .device[open]');
		/** @param {Radio} radio */
		function lanesFor(radio) {
			const key = `${choice.reach} ${radio.name}`, before = drawn.get(key) ?? [], fresh = lanesOf(radio, view);
			const lanes = held && before.length > 0 ? inOrderOf(before, fresh, !pointed) : fresh;
			drawn.set(key, lanes);
			return lanes;
		}
		update(root, everything(view, feed, lanesFor));
	}

	root.classList.add('cwtune');
	listen(root, current, change => {
		if (change.reach && change.reach !== choice.reach) drawn.clear();
		choice = { ...choice, ...change };
		writeChoice(choice);
		draw();
	});
	addEventListener('hashchange', () => {
		choice = readChoice();
		fromALink = true;
		drawn.clear();
		root.querySelectorAll('input').forEach(box => box.value = choice.find);
		draw();
	});
	// The age goes on counting while a request hangs.
	const clock = setInterval(() => root.querySelector('.age')?.replaceWith(freshness(feed)), 1000);
	await follow(feed, root, getStatus, getReport, draw);
	clearInterval(clock);
}

/** @param {string} path */
async function get(path) {
	const response = await fetch(path, { signal: AbortSignal.timeout(patienceMs) });
	if (!response.ok) throw new Error(response.statusText);
	return response.json();
}

const own = document.getElementById('cwtune-own');
if (own) show(own, () => get('status.json'), () => get('report.json'));
