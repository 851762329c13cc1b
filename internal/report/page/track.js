// Draws the axis, and the frame that every lane on it has. A lane is one unit wide for each cell, and 100 high.

/** @type {typeof import('./dom.js')} */
const { html, svg } = await import(`./dom.js${new URL(import.meta.url).search}`);

/** Returns the outline of the time that nobody watched. @param {Span[]} watch @param {Axis} axis */
function unwatched(watch, axis) {
	/** @param {number} time */
	const place = time => ((time - axis.start) / axis.step_s).toFixed(2);
	const ends = [axis.start, ...watch.map(span => span.end)];
	return ends.map((from, i) => `M${place(from)} 0H${place(watch[i]?.start ?? axis.end)}V100H${place(from)}Z`).join('');
}

/**
 * A press on a lane chooses a cell, or the nearest of its marks.
 * @param {View} view @param {Radio} radio @param {number[]} marks @param {...Element} content
 */
export const track = ({ axis, cell }, radio, marks, ...content) => svg('svg',
	{ class: 'track', viewBox: `0 0 ${axis.cells.length} 100`, preserveAspectRatio: 'none', 'aria-hidden': 'true', 'data-marks': marks.join(' ') },
	svg('path', { class: 'unwatched', d: unwatched(radio.summary.watch, axis) }), svg('g', {}, ...content),
	svg('path', { class: 'cursor', d: cell === undefined ? '' : `M${cell + 0.5} 0V100` }));

/**
 * Returns the outline of a column for each item.
 * @template {{cell: number}} T @param {T[]} items @param {(item: T) => number} height from 0 to 1 @param {number} foot is where they stand
 */
export const columns = (items, height, foot = 100) => items.filter(height).map(item => `M${item.cell} ${foot}v${(-foot * height(item)).toFixed(1)}h1V${foot}Z`).join('');

/** @param {View} view */
export function axisRow({ axis, cell }) {
	const count = axis.cells.length;
	/** @param {number} place */
	const percent = place => `${100 * place / count}%`;
	// A label stands to the right of its tick, and needs so much of the axis.
	const room = 0.12 * count;
	const marks = axis.ticks.flatMap(tick => [
		svg('line', { x1: percent(tick.cell), x2: percent(tick.cell), y1: 2, y2: 32 }),
		...tick.cell + room > count ? [] : tick.lines.map((line, i) => svg('text', { x: percent(tick.cell), dx: 3, y: 13 + 13 * i }, line)),
	]);
	const slider = svg('svg', {
		class: 'track', role: 'slider', tabindex: 0, 'aria-label': 'The moment that is shown', 'aria-valuemin': 0, 'aria-valuemax': count - 1,
		'aria-valuenow': cell ?? count - 1, 'aria-valuetext': cell === undefined ? 'none is chosen' : axis.cells[cell],
	}, svg('g', {}, ...marks), ...cell === undefined ? [] : [svg('line', { class: 'cursor', x1: percent(cell + 0.5), x2: percent(cell + 0.5), y1: 0, y2: 32 })]);
	return html('div', { class: 'row axis', 'data-key': 'axis' }, html('small', 'label', `Times are in ${axis.zone}.`), slider, html('small', 'figure', 'lagged for'));
}
