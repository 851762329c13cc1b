// Words times in the browser's zone, and places them on the axis.

/** @type {Intl.DateTimeFormatOptions} */
const date = { weekday: 'short', day: 'numeric', month: 'short' };
/** @type {Intl.DateTimeFormatOptions} */
const clock = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' };

/** @param {number} time @param {Intl.DateTimeFormatOptions} parts */
const format = (time, parts) => new Date(1000 * time).toLocaleString([], parts);

/** @param {number} time */
export const moment = time => format(time, { ...date, ...clock, second: '2-digit', timeZoneName: 'short' });

/** @param {Span} span */
export function stretch({ start, end }) {
	const sameDay = format(start, date) === format(end, date), second = end - start < 600 ? '2-digit' : undefined;
	return `${format(start, { ...date, ...clock, second })} to ${format(end, { ...sameDay ? {} : date, ...clock, second })}`;
}

/** Words an age by its largest unit. @param {number} seconds */
export function age(seconds) {
	/** @type {[number, string][]} */ const units = [[86400, 'd'], [3600, 'h'], [60, 'min']];
	const [length, name] = units.find(([each]) => seconds >= each) ?? [1, 's'];
	return `${Math.floor(seconds / length)} ${name}`;
}

/** Every lane is drawn so many units wide, and stretched to fit. */
export const laneWidth = 1000;

/** @param {Span} axis @param {number} time */
export const placeOf = ({ start, end }, time) => Number((laneWidth * Math.min(Math.max((time - start) / (end - start), 0), 1)).toFixed(1));

/** @param {Span} span @param {number} time */
export const holds = ({ start, end }, time) => start <= time && time <= end;

/** Returns round local times, each with its two lines of label. @param {Span} axis @returns {[number, string, string][]} */
export function ticks({ start, end }) {
	const minutes = end - start <= 3600 ? 5 : end - start <= 86400 ? 360 : 1440;
	/** @type {[number, string, string][]} */ const found = [];
	const first = new Date(1000 * start);
	for (let i = 0, time = 0; time <= end; i++) {
		time = new Date(first.getFullYear(), first.getMonth(), first.getDate(), 0, i * minutes).getTime() / 1000;
		// Where summer time begins, two hours of the clock can be one moment.
		if (time < start || time > end || time === found.at(-1)?.[0]) continue;
		const day = format(time, { day: 'numeric', month: 'short' });
		found.push([time, format(time, minutes === 1440 ? { weekday: 'short' } : clock), day]);
	}
	return found;
}
