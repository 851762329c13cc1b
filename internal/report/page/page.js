// Draws cwtune’s status and report as a timeline.

// Each script passes the query on to those that it loads, so that a browser keeps no part that is older than the rest.
const query = new URL(import.meta.url).search;
/** @type {typeof import('./address.js')} */
const { reaches, readChoice, writeChoice } = await import(`./address.js${query}`);
/** @type {typeof import('./chart.js')} */
const { factList, figures } = await import(`./chart.js${query}`);
/** @type {typeof import('./devices.js')} */
const { deviceLanes, firstRows, legend, settingLane } = await import(`./devices.js${query}`);
/** @type {typeof import('./dom.js')} */
const { html, prose, update } = await import(`./dom.js${query}`);
/** @type {typeof import('./feed.js')} */
const { asker, pollMs, radiosOf, reportPatienceMs, statusPatienceMs } = await import(`./feed.js${query}`);
/** @type {typeof import('./input.js')} */
const { listen } = await import(`./input.js${query}`);
/** @type {typeof import('./lanes.js')} */
const { inOrderOf, rowsOf } = await import(`./lanes.js${query}`);
/** @type {typeof import('./moment.js')} */
const { panel, questionOf } = await import(`./moment.js${query}`);
/** @type {typeof import('./summary.js')} */
const { summaryOf } = await import(`./summary.js${query}`);
/** @type {typeof import('./toolbar.js')} */
const { freshness, toolbar, warnings } = await import(`./toolbar.js${query}`);
/** @type {typeof import('./track.js')} */
const { axisRow } = await import(`./track.js${query}`);
/** @type {typeof import('./words.js')} */
const words = await import(`./words.js${query}`);

/** @param {View} view @param {Feeds} feeds @param {(radio: Radio) => Device[]} rowsFor */
function content(view, { status, report, moment }, rowsFor) {
	const found = report.question?.device?.[0], noMatch = report.refusal?.no_match && report.refusal.error;
	const members = status.reply?.site?.members.map(member => `${member.name} (${member.address})`).join(', ');
	const radios = view.radios.map(radio => html('section', { 'data-key': `radio ${radio.name}`, 'data-radio': radio.name }, html('h3', '', html('bdi', '', radio.name)),
		settingLane(view, radio), deviceLanes(view, radio, rowsFor(radio)), figures(view, radio)));
	return [
		html('div', { class: 'columns', 'data-key': 'summaries' }, ...view.radios.map(radio => summaryOf(view, radio, found ? `, for “${found}”` : ''))),
		html('div', { class: 'timeline', 'data-key': 'timeline' },
			html('div', 'lanes',
				html('div', 'title', html('h2', '', 'Who lagged, when and why'),
					html('input', { type: 'search', placeholder: 'Find a name or an address', 'aria-label': 'Find a device by name or address', value: view.choice.find })),
				html('p', { class: 'hint', role: 'status' }, ...noMatch ? prose(noMatch) : [html('small', '', `${words.order} ${report.reply?.hidden ?? ''}`)]),
				axisRow(view), ...noMatch ? [] : radios, ...members === undefined ? [] : [factList('Site', [{ label: 'members', text: members || 'none yet' }])]),
			html('div', 'side', panel(view, moment), legend())),
	];
}

/**
 * Keeps root up to date for as long as it is in the document, which it need not be yet.
 * @param {HTMLElement} root @param {() => Promise<Status>} getStatus @param {(question: Question) => Promise<Reply>} getReport
 */
export async function show(root, getStatus, getReport) {
	/** @type {Feeds} */ const feeds = { status: { answeredAt: 0, failed: false }, report: { answeredAt: 0, failed: false }, moment: { answeredAt: 0, failed: false } };
	/** @type {Set<string>} */ const open = new Set();
	/** Each radio's rows as they were last drawn, under the question that they answer. @type {Map<string, Device[]>} */ let drawn = new Map();
	/** @type {number | undefined} */ let pointed;
	// Only a link pins a device. A press on a lane would else have the week read again.
	let choice = readChoice(), pin = choice.device, fromALink = true;

	/** @returns {View | undefined} */
	function current() {
		const axis = feeds.report.reply?.axis, { at } = choice, stopped = feeds.status.refusal;
		if (!axis) return undefined;
		const cell = at !== undefined && axis.start <= at && at < axis.end ? Math.floor((at - axis.start) / axis.step_s) : undefined;
		return { radios: radiosOf(feeds).map(radio => stopped ? { ...radio, status: undefined } : radio), axis, choice, cell, pointed, open };
	}

	function draw() {
		const view = current(), hovered = root.querySelector('.devices:hover'), held = hovered ?? root.querySelector('.device:focus-within, .device[open]'), last = drawn;
		drawn = new Map();
		/** The order holds while the reader is at a row. @param {View} of @param {Radio} radio */
		function rowsFor(of, radio) {
			const key = JSON.stringify([feeds.report.question, radio.name]), before = last.get(key) ?? [], fresh = rowsOf(of, radio, pin);
			const rows = held && before.length > 0 ? inOrderOf(before, fresh, !hovered) : fresh;
			drawn.set(key, rows);
			return rows;
		}
		update(root, [toolbar(feeds, choice), warnings(feeds), ...view ? content(view, feeds, radio => rowsFor(view, radio)) : []]);
		if (fromALink && view && feeds.report.question?.pin === pin) {
			if (pin) root.querySelector('.chosen')?.scrollIntoView({ block: 'center' });
			else if (choice.at) root.querySelector('.axis')?.scrollIntoView();
			fromALink = false;
		}
	}

	const askStatus = asker(feeds.status, getStatus, statusPatienceMs, draw);
	const askReport = asker(feeds.report, getReport, reportPatienceMs, refresh), askMoment = asker(feeds.moment, getReport, reportPatienceMs, refresh);

	/** @param {boolean} [anew] asks for the span even if its answer is fresh */
	function refresh(anew) {
		const { since, refreshMs } = reaches[choice.reach], find = choice.find.trim(), view = current(), moment = view && questionOf(view);
		askReport({ since, lanes: true, most: open.has('all') ? undefined : firstRows, device: find ? [find] : undefined, pin }, anew ? 0 : refreshMs);
		// An episode may go on after its moment was first asked for.
		if (moment) askMoment(moment, anew || feeds.moment.answeredAt < feeds.report.answeredAt ? 0 : Infinity);
		draw();
	}

	root.classList.add('cwtune');
	listen(root, current, {
		choose(change) {
			choice = { ...choice, ...change };
			writeChoice(choice);
			refresh('reach' in change);
		},
		toggle(key) {
			if (!open.delete(key)) open.add(key);
			refresh();
		},
		point(cell) {
			if (cell === pointed) return;
			pointed = cell;
			draw();
		},
	});
	addEventListener('hashchange', () => {
		choice = readChoice();
		[pin, fromALink] = [choice.device, true];
		root.querySelectorAll('input').forEach(box => box.value = choice.find);
		refresh();
	});
	// The age goes on counting while a request hangs.
	const clock = setInterval(() => root.querySelector('.age')?.replaceWith(freshness(feeds, choice)), 1000);
	for (let first = true; first || root.isConnected; first = false) {
		// A hidden tab costs the router nothing.
		if (first || !document.hidden) {
			askStatus(null, 0);
			refresh();
		}
		await new Promise(resolve => setTimeout(resolve, pollMs));
	}
	clearInterval(clock);
}

/** @param {string} path @param {number} patienceMs */
async function get(path, patienceMs) {
	const response = await fetch(path, { signal: AbortSignal.timeout(patienceMs) });
	if (!response.ok) throw new Error(response.statusText);
	return response.json();
}

/** @param {Question} question */
function getReport(question) {
	const given = Object.entries(question).filter(([, value]) => value !== undefined);
	return get(`report.json?${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`, reportPatienceMs);
}

const own = document.getElementById('cwtune-own');
if (own) show(own, () => get('status.json', statusPatienceMs), getReport);
