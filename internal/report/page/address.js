// Keeps the reader's choice in the page's address, so that a reload keeps it and a link can be sent.

/**
 * A reach is asked for again after refreshMs. A week takes a router seconds to read, and so waits to be asked.
 * @type {Record<Reach, {label: string, since: string, seconds: number, refreshMs: number}>}
 */
export const reaches = {
	minutes: { label: '15 min', since: '-15min', seconds: 900, refreshMs: 5000 },
	day: { label: 'Day', since: '-24h', seconds: 86400, refreshMs: 60000 },
	week: { label: 'Week', since: '-6d', seconds: Infinity, refreshMs: Infinity },
};

/** A link may have grown older than its reach, and then gets a wider one. @returns {Choice} */
export function readChoice() {
	const given = new URLSearchParams(location.hash.slice(1)), names = /** @type {Reach[]} */ (Object.keys(reaches));
	const at = /^\d{1,11}$/.test(given.get('at') ?? '') ? Number(given.get('at')) : undefined, age = at ? Date.now() / 1000 - at : 0;
	const wideEnough = names.slice(names.findIndex(name => name === given.get('reach'))).find(name => age < reaches[name].seconds);
	return { reach: wideEnough ?? 'week', find: given.get('find') ?? '', at, radio: given.get('radio') ?? undefined, device: given.get('device')?.toLowerCase() };
}

/** It makes no step in the browser's history, since each key press would be one. @param {Choice} choice */
export function writeChoice(choice) {
	const given = Object.entries(choice).filter(([, value]) => value !== undefined && value !== '');
	history.replaceState(null, '', `#${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`);
}
