// Keeps the reader's choice in the page's address, so that a reload keeps it and a link can be sent.

/** @type {[Reach, string][]} */
export const reaches = [['minutes', '15 minutes'], ['day', 'Day'], ['week', 'Week']];

/** @returns {Choice} */
export function readChoice() {
	const given = new URLSearchParams(location.hash.slice(1)), at = given.get('at') ?? '';
	return {
		reach: reaches.find(([reach]) => reach === given.get('reach'))?.[0] ?? 'minutes', find: given.get('find') ?? '',
		at: /^\d{1,11}$/.test(at) ? Number(at) : undefined, radio: given.get('radio') ?? undefined, device: given.get('device') ?? undefined,
	};
}

/** It makes no step in the browser's history, since each key press would be one. @param {Choice} choice */
export function writeChoice(choice) {
	const given = Object.entries(choice).filter(([, value]) => value !== undefined && value !== '');
	history.replaceState(null, '', `#${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`);
}
