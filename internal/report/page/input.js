// Turns the pointer, the finger and the keys into choices.

/** A press counts for a mark that is within so many pixels, which a fingertip needs. */
const slack = 12;

/** Returns the cells of the marks in an element's lanes. @param {Element} element */
const marksIn = element => [element, ...element.querySelectorAll('.track')].flatMap(track => track.getAttribute('data-marks')?.match(/\d+/g) ?? []).map(Number);

/** Returns the lane in which something is. @param {Element} element @returns {Partial<Choice>} */
const laneOf = element => ({
	radio: element.closest('[data-radio]')?.getAttribute('data-radio') ?? undefined, device: element.closest('[data-device]')?.getAttribute('data-device') ?? undefined,
});

/** @param {Element} track @param {Axis} axis @param {number} clientX */
function cellAt(track, { cells }, clientX) {
	const box = track.getBoundingClientRect(), pixelsEach = box.width / cells.length, place = (clientX - box.left) / pixelsEach;
	/** @param {number} cell */
	const distance = cell => Math.abs(cell + 0.5 - place);
	const near = marksIn(track).filter(cell => distance(cell) <= 0.5 + slack / pixelsEach).sort((a, b) => distance(a) - distance(b));
	return near[0] ?? Math.min(Math.max(Math.floor(place), 0), cells.length - 1);
}

/** Returns the next mark in a direction. With no moment chosen, either leads to the latest. @param {number[]} marks @param {number | undefined} from @param {number} direction */
function skip(marks, from, direction) {
	const sorted = [...marks].sort((a, b) => a - b);
	return (from === undefined || direction < 0 ? sorted.filter(cell => cell < (from ?? Infinity)).pop() : sorted.find(cell => cell > from)) ?? from;
}

/** Returns the first cell of each stretch in which some device lagged. @param {Element} root */
function lagsIn(root) {
	const marks = new Set([...root.querySelectorAll('.devices')].flatMap(marksIn));
	return [...marks].filter(cell => !marks.has(cell - 1));
}

/** @param {string} key @param {View} view @param {Element} root */
function alongTheAxis(key, { axis, cell }, root) {
	const last = axis.cells.length - 1, from = cell ?? last + 1;
	const to = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: last, PageUp: skip(lagsIn(root), cell, -1), PageDown: skip(lagsIn(root), cell, 1) }[key];
	return to === undefined ? undefined : Math.min(Math.max(to, 0), last);
}

/** Keeps a lane clear of the toolbar, and of the panel on a narrow screen. A press on the axis brings the lanes up. @param {Element} root @param {Element} pressed */
function reveal(root, pressed) {
	if (!pressed.closest('.axis')) pressed.closest('.row')?.scrollIntoView({ block: 'nearest' });
	else if (pressed.getBoundingClientRect().top > innerHeight / 3) root.querySelector('.axis')?.scrollIntoView();
}

/**
 * @param {HTMLElement} root @param {() => View | undefined} current
 * @param {{choose: (change: Partial<Choice>) => void, toggle: (key: string) => void, point: (cell: number | undefined) => void}} page
 */
export function listen(root, current, { choose, toggle, point }) {
	/** @param {View} view @param {Element} pressed @param {number | undefined} cell */
	function chooseCell({ axis }, pressed, cell) {
		if (cell === undefined) return;
		choose({ ...laneOf(pressed), at: axis.start + cell * axis.step_s });
		reveal(root, pressed);
	}
	function close() {
		// The focus must not go down with the panel's buttons.
		if (root.querySelector('.moment')?.contains(document.activeElement)) /** @type {SVGElement | null} */ (root.querySelector('[role=slider]'))?.focus();
		choose({ radio: undefined, device: undefined, at: undefined });
	}
	/** @param {HTMLButtonElement} button */
	function press(button) {
		const { dataset } = button, view = current();
		if (dataset.opens) toggle(dataset.opens);
		if (dataset.reach) choose({ reach: /** @type {Reach} */ (dataset.reach) });
		if (dataset.skip && view) chooseCell(view, button, skip(lagsIn(root), view.cell, Number(dataset.skip)));
		if ('close' in dataset) close();
	}

	root.addEventListener('click', event => {
		const { target } = event, track = target instanceof Element && target.closest('.track'), view = current();
		if (target instanceof HTMLButtonElement) press(target);
		if (!track || !view) return;
		event.preventDefault(); // or the row would open too
		chooseCell(view, track, cellAt(track, view.axis, event.clientX));
	});
	root.addEventListener('pointermove', ({ target, clientX, pointerType }) => {
		const track = pointerType === 'mouse' && target instanceof Element && target.closest('.chart .track'), view = current();
		point(track && view ? cellAt(track, view.axis, clientX) : undefined);
	});
	root.addEventListener('pointerleave', () => point(undefined));
	root.addEventListener('keydown', event => {
		const { target, key } = event, view = current();
		if (!view || !(target instanceof Element) || target instanceof HTMLInputElement || event.altKey || event.ctrlKey || event.metaKey) return;
		if (key === 'Escape') close();
		const direction = target.matches('.row') && { ArrowLeft: -1, ArrowRight: 1 }[key];
		const cell = target.matches('[role=slider], .chart') ? alongTheAxis(key, view, root) : direction ? skip(marksIn(target), view.cell, direction) : undefined;
		if (cell === undefined) return;
		event.preventDefault();
		point(undefined);
		chooseCell(view, target, cell);
	});
	root.addEventListener('input', ({ target }) => {
		if (target instanceof HTMLInputElement) choose({ find: target.value });
	});
}
