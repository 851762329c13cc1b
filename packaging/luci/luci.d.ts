// The part of LuCI's API that the views use. LuCI runs each as a function's body.
interface FormOption {
	value(key: string, label?: string): void;
	load(section: string): string | null;
	write(section: string, value: string): void;
	remove(section: string): void;
	validate(section: string, value: string): true | string;
	option: string;
	description: string;
}
interface FormSection {
	addremove: boolean;
	option(kind: symbol, name: string, title: string, help?: string): FormOption;
}
interface FormMap {
	section(kind: symbol, ...details: string[]): FormSection;
	render(): Promise<Node>;
}
interface UciSection {
	'.name': string;
	'.type': string;
	'.anonymous'?: boolean;
	ifname?: string;
	device?: string;
}
declare const form: Record<'NamedSection' | 'TypedSection' | 'Flag' | 'Value' | 'ListValue', symbol> & {
	Map: new (config: string, title: string, help: string) => FormMap;
};
declare const rpc: { declare(call: { object: string; method: string; params?: string[]; reject: boolean }): (...values: Question[keyof Question][]) => Promise<never> };
declare const uci: {
	load(config: string): Promise<void>;
	sections(config: string, type?: string): UciSection[];
	get(config: string, section: string, option?: string): string | string[] | object | null;
	set(config: string, section: string, option: string, value: string): void;
	unset(config: string, section: string, option: string): void;
	add(config: string, type: string, name: string): string;
};
declare const view: { extend(members: object): object };
declare const L: { resource(path: string): string };
declare function E(tag: string, attributes?: Record<string, string>, children?: (Node | string)[]): HTMLElement;
declare function _(text: string): string;
