// Draws the axis, and the frame that every lane on it has.

const query = new URL(import.meta.url).search;
/** @type {typeof import('./dom.js')} */
const { html, svg } = await import(`./dom.js${query}`);
/** @type {typeof import('./time.js')} */
const { holds, laneWidth, moment, placeOf, ticks } = await import(`./time.js${query}`);

/** @param {View} view */
const cursor = ({ axis, choice: { at } }) => at !== undefined && holds(axis, at) ? placeOf(axis, at) : undefined;

/** Returns the outline of the time that nobody watched. @param {Span[]} watch @param {Span} axis */
function unwatched(watch, axis) {
	const ends = [axis.start, ...watch.map(span => span.end)];
	return ends.map((from, i) => `M${placeOf(axis, from)} 0H${placeOf(axis, watch[i]?.start ?? axis.end)}V100H${placeOf(axis, from)}Z`).join('');
}

/**
 * A lane is 100 units high. A press on it chooses a moment, or the nearest of its marks.
 * @param {View} view @param {Radio} radio @param {Span[]} marks @param {...Element} content
 */
export function track(view, radio, marks, ...content) {
	const x = cursor(view);
	return svg('svg', {
		class: 'track', viewBox: `0 0 ${laneWidth} 100`, preserveAspectRatio: 'none', 'aria-hidden': 'true', 'data-marks': JSON.stringify(marks.map(({ start, end }) => [start, end])),
	}, svg('path', { class: 'unwatched', d: unwatched(radio.week?.watch ?? [], view.axis) }), svg('g', {}, ...content), svg('path', { class: 'cursor', d: x === undefined ? '' : `M${x} 0V100` }));
}

/** Returns the outline of a column for each point. @param {View} view @param {Chart} chart @param {(p: Point) => number | undefined} height from 0 to 1 */
export const columns = ({ axis }, { points, step_s: step }, height) => points
	.map(p => height(p) ? `M${placeOf(axis, p.time)} 100v${(-100 * (height(p) ?? 0)).toFixed(1)}H${placeOf(axis, p.time + step)}V100Z` : '').join('');

/** @param {View} view */
export function axis(view) {
	const { start, end } = view.axis, { at } = view.choice, x = cursor(view);
	/** @param {number} place */
	const percent = place => `${100 * place / laneWidth}%`;
	// A label needs so much room from each edge.
	const margin = 0.06 * laneWidth;
	const marks = ticks(view.axis).flatMap(([time, ...lines]) => {
		const place = placeOf(view.axis, time), across = percent(place);
		const labels = lines.map((line, i) => svg('text', { x: across, y: 11 + 12 * i, 'text-anchor': 'middle' }, line));
		return [svg('line', { x1: across, x2: across, y1: 26, y2: 32 }), ...place >= margin && place <= laneWidth - margin ? labels : []];
	});
	const slider = svg('svg', {
		class: 'track', role: 'slider', tabindex: 0, 'aria-label': 'The moment that is shown', 'aria-valuemin': start, 'aria-valuemax': end,
		'aria-valuenow': at ?? end, 'aria-valuetext': at === undefined ? 'none is chosen' : moment(at),
	}, svg('g', {}, ...marks), ...x === undefined ? [] : [svg('line', { class: 'cursor', x1: percent(x), x2: percent(x), y1: 0, y2: 32 })]);
	return html('div', 'row axis', html('small', 'label', 'Press a lane, or use ← and →'), slider,
		html('small', 'figure', view.choice.reach === 'minutes' ? 'late in 10 min' : 'late this week'));
}
