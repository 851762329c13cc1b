'use strict';
'require form';
'require view';

/** @param {FormSection} section @param {string} name @param {string} title @param {string} help @param {string[]} values */
function choice(section, name, title, help, values) {
	const option = section.option(form.ListValue, name, title, help);
	option.value('', _('default'));
	values.forEach(value => option.value(value));
	return option;
}

/** @param {FormSection} section */
function limits(section) {
	choice(section, 'goal', _('Goal'), _('Balanced, the default, serves calls on time first.'), ['balanced', 'throughput']);
	choice(section, 'max_cw', _('Largest window'), _('The default is 1023.'), ['31', '63', '127', '255', '511', '1023']);
}

/**
 * UCI allows "true" and "on" too. LuCI would show those as off, and save that.
 * @param {FormSection} section @param {string} name @param {string} title @param {string} help
 * @param {string} on what the ticked box stands for @param {string} absent what holds without the option
 */
function toggle(section, name, title, help, on, absent) {
	const option = section.option(form.Flag, name, title, help);
	Object.assign(option, { enabled: on, disabled: on === '1' ? '0' : '1', default: absent, rmempty: false });
	const load = option.load.bind(option);
	option.load = id => /^(1|on|true|yes|enabled)$/i.test(load(id) ?? absent) ? '1' : '0';
}

// @ts-expect-error: LuCI runs this file as the body of a function.
return view.extend({
	render() {
		const map = new form.Map('cwtune', 'cwtune', _('While tuning is off, cwtune only watches and reports.'));

		const main = map.section(form.TypedSection, 'cwtune');
		main.anonymous = true;
		toggle(main, 'enabled', _('Run the service'), '', '1', '1');
		toggle(main, 'dry_run', _('Tune'), _('Change the Wi-Fi settings while that pays. Stock returns when you turn this off.'), '0', '0');
		limits(main);
		toggle(main, 'allow_mu_edca', _('Tune radios with MU EDCA'), _('OpenWrt turns MU EDCA on for 802.11ax.'), '1', '1');
		main.option(form.Value, 'peer_key_file', _('Site key file'), _('To tune together with other access points. "cwtune key" makes it.'));
		main.option(form.Value, 'peer_address', _('Another member'), _('The address of any other access point of the site.'));
		main.option(form.Value, 'peer_listen', _('Listen for members on'), _('By default, the address that leads to that member.'));
		main.option(form.Value, 'metrics_listen', _('Serve metrics on'), _('Such as 192.168.1.1:9754. It has no password.'));

		const radio = map.section(form.TypedSection, 'radio', _('Single radios'), _('Name a section after its radio, such as radio0.'));
		radio.addremove = true;
		choice(radio, 'enabled', _('Watch this radio'), _('1 for yes, 0 for no.'), ['1', '0']);
		choice(radio, 'dry_run', _('Only watch'), _('1 for yes, 0 to tune.'), ['1', '0']);
		limits(radio);
		return map.render();
	},
});
