// Draws one chart, with its readout.

/**
 * @typedef {{stock: number, chosen: number}} Pair
 * @typedef {{time: number, crowd: number, cwmin: number, chosen_cwmin: number, measured_mbps: number,
 *   measured_stock_mbps?: number, predicted_mbps?: Pair, round_trips?: {mean_ms: number, late: number}}} Point
 * @typedef {{start: number, end: number, step_s: number, points: Point[]}} Chart
 * @typedef {[name: string, style: string, value: (p: Point) => number | undefined]} Series
 * @typedef {{title: string, doubling?: boolean, digits?: number, series: Series[]}} Kind
 */

/** The query is passed on, so that no part is older than the rest. @type {typeof import('./dom.js')} */
const { html, svg } = await import(`./dom.js${new URL(import.meta.url).search}`);

/** @param {number | undefined} share */
const percent = share => share === undefined ? undefined : 100 * share;

/** Dashed lines are the model's. @type {Kind[]} */
export const kinds = [
	{ title: 'Crowd', series: [['stations contending', 'ours', p => p.crowd]] },
	{ title: 'Clients’ CWmin', doubling: true, series: [['chosen', 'chosen', p => p.chosen_cwmin], ['in force', 'ours', p => p.cwmin]] },
	{ title: 'Goodput, Mbit/s', digits: 1, series: [
		['predicted at stock', 'stock model', p => p.predicted_mbps?.stock], ['predicted if tuned', 'chosen model', p => p.predicted_mbps?.chosen],
		['measured at stock', 'stock', p => p.measured_stock_mbps], ['measured', 'ours', p => p.measured_mbps],
	] },
	{ title: 'Light devices’ round trips', series: [['ms on average', 'ours', p => p.round_trips?.mean_ms], ['% late', 'bad', p => percent(p.round_trips?.late)]] },
];

const width = 400, height = 132, left = 36, top = 8, floor = height - 30;
/** @type {Intl.DateTimeFormatOptions} */
export const date = { weekday: 'short', day: 'numeric', month: 'short' };
/** @type {Intl.DateTimeFormatOptions} */
export const clock = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' };
/** @param {number} time @param {Intl.DateTimeFormatOptions} parts */
export const format = (time, parts) => new Date(1000 * time).toLocaleString([], parts);
/** @param {number} time @param {number} step */
const moment = (time, step) => format(time, { ...date, ...clock, second: step < 60 ? '2-digit' : undefined, timeZoneName: 'short' });

/** Returns two to four round values from zero, of which the last is not below highest. @param {number} highest */
function levels(highest) {
	const power = 10 ** Math.floor(Math.log10(highest / 3));
	const step = Math.max(1, power * ([1, 2, 5].find(times => 3 * times * power >= highest) ?? 10));
	return Array.from({ length: Math.ceil(highest / step) + 1 }, (_, i) => i * step);
}

/** Returns round local times, each with its lines of label. @param {Chart} chart @returns {[number, string, string][]} */
function ticks({ start, end }) {
	const minutes = end - start <= 3600 ? 5 : end - start <= 86400 ? 360 : 1440;
	/** @type {[number, string, string][]} */ const found = [];
	const first = new Date(1000 * start);
	for (let i = 0, time = 0; time <= end; i++) {
		time = new Date(first.getFullYear(), first.getMonth(), first.getDate(), 0, i * minutes).getTime() / 1000;
		if (time < start || time > end || time <= (found.at(-1)?.[0] ?? -Infinity)) continue;
		const newDay = found.length === 0 || format(time, date) !== format(found[found.length - 1][0], date);
		found.push(minutes === 1440 ? [time, format(time, { weekday: 'short' }), format(time, { day: 'numeric', month: 'short' })]
			: [time, format(time, clock), newDay ? format(time, date) : '']);
	}
	return found;
}

/** Returns the time of the point nearest to a place on the screen. @param {Chart} chart @param {Element} picture @param {number} clientX */
export function pointAt({ start, end, step_s: step, points }, picture, clientX) {
	const box = picture.getBoundingClientRect();
	const time = start + (end - start) * ((clientX - box.left) / box.width * width - left) / (width - left) - step / 2;
	return points.map(p => p.time).sort((a, b) => Math.abs(a - time) - Math.abs(b - time))[0];
}

/** @param {Kind} kind @param {Series[]} shown @param {Chart} chart */
function summary({ title, digits }, shown, { start, end, step_s: step, points }) {
	const ranges = shown.map(([name, , value]) => {
		const values = points.flatMap(p => value(p) ?? []), highest = Math.max(...values);
		const peak = points.find(p => value(p) === highest)?.time ?? start;
		return `${name}: from ${Math.min(...values).toFixed(digits)} to ${highest.toFixed(digits)}, highest at ${moment(peak, step)}.`;
	});
	return `${title}, from ${moment(start, 60)} to ${moment(end, 60)}. ${ranges.join(' ') || 'Nothing to show.'} The arrow keys read each point.`;
}

/** @param {Kind} kind @param {Chart} chart @param {number | undefined} picked the time to read out @param {boolean} spoken */
export function figure(kind, chart, picked, spoken) {
	const { start, end, step_s: step, points } = chart;
	const shown = kind.series.filter(([, , value]) => points.some(p => value(p) !== undefined));
	const marks = kind.doubling ? [15, 63, 255, 1023] : levels(Math.max(2, ...shown.flatMap(([, , value]) => points.map(p => value(p) ?? 0))));
	/** @param {number} time */
	const x = time => left + (width - left) * (time - start) / (end - start);
	/** @param {number} value */
	const y = value => floor - (floor - top) * (kind.doubling ? Math.max(0, Math.log2(value + 1) - 3) / 7 : value / marks[marks.length - 1]);

	const grid = svg('g', {});
	for (const value of marks) {
		grid.append(svg('path', { class: 'grid', d: `M${left} ${y(value)}H${width}` }), svg('text', { x: left - 4, y: y(value) + 4, 'text-anchor': 'end' }, String(value)));
	}
	for (const [time, ...lines] of ticks(chart)) {
		// A label near the edge moves in by as much as it needs, at about 7 units a character.
		const half = 3.5 * Math.max(...lines.map(line => line.length)), middle = Math.min(Math.max(x(time), half), width - half);
		grid.append(svg('path', { class: 'grid', d: `M${x(time)} ${top}V${floor + 3}` }));
		if (Math.abs(middle - x(time)) > 6 && end - start > 86400) continue; // the days stand too close for that
		grid.append(...lines.map((line, i) => svg('text', { x: middle, y: floor + 14 + 12 * i, 'text-anchor': 'middle' }, line)));
	}
	const lines = shown.map(([, style, value]) => {
		// Each point is a step. Time that nobody watched stays a gap.
		let d = '', reached = NaN;
		for (const p of points) {
			const level = value(p);
			if (level === undefined) continue;
			d += `${p.time === reached ? 'L' : 'M'}${x(p.time)} ${y(level)}H${x(p.time + step)}`;
			reached = p.time + step;
		}
		return svg('path', { class: style, d });
	});
	const point = points.find(p => p.time === picked);
	const cursor = svg('path', { class: 'cursor', d: point ? `M${x(point.time + step / 2)} ${top}V${floor}` : '' });
	const values = shown.flatMap(([name, , value]) => point && value(point) !== undefined ? `${value(point)?.toFixed(kind.digits)} ${name}` : []);
	return html('figure', '',
		html('figcaption', '', html('b', '', kind.title), ...shown.map(([name, style]) => html('small', style, name))),
		svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', tabindex: 0, 'aria-label': summary(kind, shown, chart), 'data-kind': kind.title }, grid, svg('g', {}, ...lines), cursor),
		html('output', { 'aria-live': spoken ? 'polite' : 'off' }, point ? `${moment(point.time, step)}: ${values.join(', ') || 'none'}` : ''));
}
