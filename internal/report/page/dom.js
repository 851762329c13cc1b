// Builds elements, and brings the document up to date without disturbing its reader.
// Whatever they hold goes in as text, never as markup.

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {T} element @param {Attributes} attributes @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
	Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
	element.append(...children);
	return element;
}

/** A string is the class. @param {string} tag @param {Attributes | string} attributes @param {...(Node | string)} children */
export const html = (tag, attributes, ...children) =>
	fill(document.createElement(tag), typeof attributes === 'string' ? { class: attributes } : attributes, children);

/** @param {string} tag @param {Attributes} attributes @param {...(Node | string)} children */
export const svg = (tag, attributes, ...children) => fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** @param {Node} node */
function isSelected(node) {
	const selection = getSelection();
	return selection !== null && !selection.isCollapsed && selection.containsNode(node, true);
}

/** A row keeps its place by its key when others come and go. @param {Node} node */
const identity = node => node.nodeName + (node instanceof Element ? node.getAttribute('data-key') ?? '' : '');

/** Backticks mark a command. @param {string} text */
export const prose = text => text.split('`').map((part, i) => i % 2 ? html('code', '', part) : part);

/** @param {Element} old @param {Element} node */
function copyAttributes(old, node) {
	// What the reader has opened stays open.
	old.getAttributeNames().filter(name => name !== 'open' && !node.hasAttribute(name)).forEach(name => old.removeAttribute(name));
	[...node.attributes].filter(({ name, value }) => old.getAttribute(name) !== value).forEach(({ name, value }) => old.setAttribute(name, value));
}

/**
 * Changes only what differs, so that the focus and the scroll stay where they
 * are. Selected text stands still until it is let go.
 * @param {Element} parent @param {Node[]} wanted
 */
export function update(parent, wanted) {
	/** @type {Map<string, ChildNode[]>} */ const spare = new Map();
	for (const old of parent.childNodes) spare.set(identity(old), [...spare.get(identity(old)) ?? [], old]);
	const pairs = wanted.map(node => ({ node, old: spare.get(identity(node))?.shift() }));
	[...spare.values()].flat().forEach(left => left.remove());
	/** @type {Node | null} */ let place = parent.firstChild;
	for (const { node, old } of pairs) {
		// To move an element is to take its focus, so the others move around that one.
		if (old && (old === place || old.contains(document.activeElement))) place = old.nextSibling;
		else parent.insertBefore(old ?? node, place);
		if (old instanceof Element && node instanceof Element) {
			copyAttributes(old, node);
			update(old, [...node.childNodes]);
		} else if (old && old.nodeValue !== node.nodeValue && !isSelected(old)) {
			old.nodeValue = node.nodeValue;
		}
	}
}
