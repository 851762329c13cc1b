// The part of LuCI's API that the views use. LuCI runs each as a function's body.
interface FormOption {
	value(key: string, label?: string): void;
	load(section: string): string | null;
}
interface FormSection {
	addremove: boolean;
	option(kind: symbol, name: string, title: string, help?: string): FormOption;
}
interface FormMap {
	section(kind: symbol, ...details: string[]): FormSection;
	render(): Promise<Node>;
}
declare const form: Record<'NamedSection' | 'TypedSection' | 'Flag' | 'Value' | 'ListValue', symbol> & {
	Map: new (config: string, title: string, help: string) => FormMap;
};
declare const rpc: { declare(call: { object: string; method: string; reject: boolean }): () => Promise<never> };
declare const view: { extend(members: object): object };
declare const L: { resource(path: string): string };
declare function E(tag: string, attributes?: Record<string, string>, children?: (Node | string)[]): HTMLElement;
declare function _(text: string): string;
