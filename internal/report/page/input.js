// Turns the pointer, the finger and the keys into choices.

/** A press counts for a mark that is within so many pixels, which a fingertip needs. */
const slack = 12;

/** @param {Element} track @returns {Span[]} */
const marksOf = track => JSON.parse(track.getAttribute('data-marks') ?? '[]').map(/** @param {number[]} mark */ ([start, end]) => ({ start, end }));

/** Returns the lane in which something is. @param {Element} element @returns {Partial<Choice>} */
const laneOf = element => ({
	radio: element.closest('[data-radio]')?.getAttribute('data-radio') ?? undefined, device: element.closest('[data-device]')?.getAttribute('data-device') ?? undefined,
});

/** Of marks that are as near, the shortest is drawn on top. @param {Element} track @param {Span} axis @param {number} clientX */
function timeAt(track, { start, end }, clientX) {
	const box = track.getBoundingClientRect(), secondsEach = (end - start) / box.width, time = Math.round(start + (clientX - box.left) * secondsEach);
	const near = marksOf(track).map(mark => ({ at: Math.min(Math.max(time, mark.start), mark.end), length: mark.end - mark.start }))
		.filter(({ at }) => Math.abs(at - time) <= slack * secondsEach);
	return near.sort((a, b) => Math.abs(a.at - time) - Math.abs(b.at - time) || a.length - b.length)[0]?.at ?? time;
}

/** Returns the start of the next mark in a direction. With no moment chosen, either leads to the latest. @param {Span[]} marks @param {View} view @param {number} direction */
function skip(marks, { axis, choice: { at } }, direction) {
	const starts = marks.filter(mark => mark.end >= axis.start).map(mark => Math.max(mark.start, axis.start)).sort((a, b) => a - b);
	return (at === undefined || direction < 0 ? starts.filter(start => start < (at ?? Infinity)).pop() : starts.find(start => start > at)) ?? at;
}

/** @param {View} view */
const episodesOf = view => view.radios.flatMap(radio => radio.week?.episodes ?? []);

/** @param {string} key @param {View} view */
function alongTheAxis(key, view) {
	const { start, end, step } = view.axis, from = view.choice.at ?? end;
	const to = {
		ArrowLeft: from - step, ArrowRight: from + step, Home: start, End: end, PageUp: skip(episodesOf(view), view, -1), PageDown: skip(episodesOf(view), view, 1),
	}[key];
	return to === undefined ? undefined : Math.min(Math.max(to, start), end - 1);
}

/** @param {HTMLElement} root @param {() => View} current @param {(change: Partial<Choice>) => void} choose */
export function listen(root, current, choose) {
	const nowhere = { radio: undefined, device: undefined };
	function close() {
		// The focus must not go down with the panel's buttons.
		if (root.querySelector('.moment')?.contains(document.activeElement)) /** @type {SVGElement | null} */ (root.querySelector('[role=slider]'))?.focus();
		choose({ ...nowhere, at: undefined });
	}
	/** @param {HTMLButtonElement} button */
	function press({ dataset }) {
		const view = current();
		if (dataset.opens && !view.open.delete(dataset.opens)) view.open.add(dataset.opens);
		if (dataset.reach) choose({ reach: /** @type {Reach} */ (dataset.reach) });
		else if (dataset.skip) choose({ ...nowhere, at: skip(episodesOf(view), view, Number(dataset.skip)) });
		else if ('close' in dataset) close();
		else choose({});
	}

	root.addEventListener('click', event => {
		const { target } = event, track = target instanceof Element && target.closest('.track');
		if (target instanceof HTMLButtonElement) press(target);
		if (!track) return;
		event.preventDefault(); // or the row would open too
		choose({ ...laneOf(track), at: timeAt(track, current().axis, event.clientX) });
	});
	root.addEventListener('keydown', event => {
		const { target, key } = event;
		if (!(target instanceof Element) || target instanceof HTMLInputElement || event.altKey || event.ctrlKey || event.metaKey) return;
		if (key === 'Escape') close();
		const track = target.matches('.row') ? target.querySelector('.track') : null, direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
		const at = target.matches('[role=slider]') ? alongTheAxis(key, current()) : track && direction ? skip(marksOf(track), current(), direction) : undefined;
		if (at === undefined) return;
		event.preventDefault();
		choose({ ...laneOf(target), at });
	});
	root.addEventListener('input', ({ target }) => {
		if (target instanceof HTMLInputElement) choose({ find: target.value });
	});
}
