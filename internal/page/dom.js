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

/**
 * Changes only what differs, so that the focus and a finger on a chart stay where they
 * are. Selected text stands still until it is let go.
 * @param {Element} parent @param {Node[]} wanted
 */
export function update(parent, wanted) {
	const spare = [...parent.childNodes];
	/** @type {Node | null} */ let place = parent.firstChild;
	for (const node of wanted) {
		const at = spare.findIndex(old => identity(old) === identity(node));
		if (at < 0) {
			parent.insertBefore(node, place);
			continue;
		}
		spare.splice(0, at).forEach(passed => passed.remove());
		const [old] = spare.splice(0, 1);
		place = old.nextSibling;
		if (old instanceof Element && node instanceof Element) {
			old.getAttributeNames().filter(name => !node.hasAttribute(name)).forEach(name => old.removeAttribute(name));
			[...node.attributes].filter(({ name, value }) => old.getAttribute(name) !== value).forEach(({ name, value }) => old.setAttribute(name, value));
			update(old, [...node.childNodes]);
		} else if (old.nodeValue !== node.nodeValue && !isSelected(old)) {
			old.nodeValue = node.nodeValue;
		}
	}
	spare.forEach(left => left.remove());
}
