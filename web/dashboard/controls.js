// The forms and buttons that send events: all that `ofcnet inject` can do, where it applies.

import {html, onSubmit} from './dom.js';
import {capitalised, SETTINGS, TAMPERS} from './words.js';

/** @typedef {(command: GridEvent | string) => void} Send */

/**
 * @typedef {object} Field
 * @property {string} key
 * @property {string} label
 * @property {number} [factor] the number shown, over the number sent
 * @property {string} [value] makes it required
 */

const PATH_KEYS = ['delay_ms', 'jitter_ms', 'loss', 'burst_loss', 'burst_ms', 'duplication'];
const LINK_KEYS = [...PATH_KEYS, 'filter_s'];
const NOISE_KEYS = ['frequency_hz', 'frequency_bias_hz', 'flow_mw', 'flow_bias_mw'];
const RAMP = {key: 'ramp_s', label: 'Over, s'};

/**
 * @param {string[]} keys
 * @returns {Field[]}
 */
function fieldsFor(keys) {
  return keys.map(key => {
    const [name, unit, factor] = SETTINGS[key];
    return {key, label: `${capitalised(name)}, ${unit}`, factor};
  });
}

/**
 * @param {string} title
 * @param {HTMLElement} content
 */
function folded(title, content) {
  return html('details', {}, html('summary', {}, title), content);
}

export class Controls {
  /** @param {Send} send */
  constructor(send) {
    this.when = html('input', {type: 'number', min: 0, step: 'any', placeholder: 'at once'});
    /** @type {Send} */
    this.send = command => {
      const {value} = this.when;
      if (value === '') {
        send(command);
      } else if (typeof command === 'string') {
        send(`${command} at ${value}s`);
      } else {
        send({...command, at_s: Number(value)});
      }
      this.when.value = '';
    };
  }

  /** @param {Record<string, () => GridEvent>} actions by label */
  buttons(actions) {
    return html('div', {class: 'buttons'}, ...Object.entries(actions).map(([label, event]) => {
      const button = html('button', {}, label);
      button.onclick = () => this.send(event());
      return button;
    }));
  }

  /**
   * Fields that are left empty are left out, and so keep their values in the grid.
   * @param {string} action
   * @param {Field[]} fields
   * @param {(values: Settings) => GridEvent} event
   */
  form(action, fields, event) {
    const inputs = fields.map(({key, value}) => html('input',
      {type: 'number', step: 'any', name: key, ...(value ? {value, required: ''} : {})}));
    const form = html('form', {class: 'fields'},
      ...fields.map((field, i) => html('label', {}, field.label, inputs[i])),
      html('button', {class: fields.length % 2 === 0 ? 'wide' : ''}, action));
    form.oninput = () => inputs[0].setCustomValidity('');
    onSubmit(form, () => {
      const given = fields.flatMap(({key, factor = 1}, i) =>
        (inputs[i].value === '' ? [] : [[key, Number(inputs[i].value) / factor]]));
      if (given.length > 0) {
        this.send(event(Object.fromEntries(given)));
      } else {
        inputs[0].setCustomValidity('Fill in at least one value.');
        inputs[0].reportValidity();
      }
    });
    return form;
  }

  /**
   * @param {string} label
   * @param {string} example
   * @param {string} action
   * @param {string} prefix the words that go before what is typed
   */
  wordsForm(label, example, action, prefix) {
    const input = html('input', {placeholder: example, required: '', autocapitalize: 'off'});
    const form = html('form', {class: 'fields'},
      html('label', {class: 'wide'}, label, input), html('button', {class: 'wide'}, action));
    onSubmit(form, () => this.send(prefix + input.value));
    return form;
  }

  /** @param {() => GridEvent} target */
  tamperForm(target) {
    const select = html('select', {},
      ...Object.entries(TAMPERS).map(([value, [label]]) => html('option', {value}, label)));
    const fields = [
      {key: 'amount', label: 'Amount', value: '0.1'},
      {key: 'value', label: 'Only value, from 0'},
    ];
    const form = this.form('Tamper', fields, ({amount, ...rest}) =>
      ({tamper: {...target(), [select.value]: select.value === 'freeze' || amount, ...rest}}));
    select.onchange = () => {
      /** @type {HTMLInputElement} */ (form.querySelector('input')).disabled =
        select.value === 'freeze';
    };
    form.prepend(html('label', {class: 'wide'}, 'Kind', select));
    return form;
  }

  /**
   * @param {string} noun
   * @param {[string, GridEvent][]} directions a label and a target for each
   */
  links(noun, directions) {
    const select = html('select', {}, ...directions.map(([label]) => html('option', {}, label)));
    const target = () => directions[select.selectedIndex][1];
    return [
      html('h3', {}, 'Communication'),
      ...(directions.length > 1 ? [html('label', {}, 'Direction', select)] : []),
      this.buttons({
        [`Cut ${noun}`]: () => ({cut: target()}),
        [`Heal ${noun}`]: () => ({heal: target()}),
      }),
      folded(`Impair ${noun}`, this.form('Apply', fieldsFor(LINK_KEYS),
        values => ({links: {...target(), ...values}}))),
      folded(`Tamper with ${noun}`, this.tamperForm(target)),
    ];
  }

  /** @param {{bus?: number}} target */
  paths(target) {
    /** @type {[string, string, string[]][]} */
    const kinds = [
      ['Impair measurements', 'measurements', PATH_KEYS],
      ['Impair setpoints', 'setpoints', PATH_KEYS],
      ['Add sensor noise', 'noise', NOISE_KEYS],
    ];
    return kinds.map(([title, kind, keys]) => folded(title,
      this.form('Apply', fieldsFor(keys), values => ({[kind]: {...target, ...values}}))));
  }

  schedule() {
    return folded('Schedule the next command', html('label', {}, 'Time of the run, s', this.when));
  }

  forGrid() {
    return [
      html('h3', {}, 'Command'),
      this.wordsForm('In the words of ofcnet inject', 'delay 200ms loss 20%', 'Send', ''),
      ...this.links('all links', [['', {}]]),
      folded('Partition the network',
        this.wordsForm('Buses to cut off from the rest', '1,2,30-39', 'Partition', 'partition ')),
      ...this.paths({}),
      this.schedule(),
    ];
  }

  /** @param {number} bus */
  forAgent(bus) {
    return [
      ...this.links('links', [['Both ways', {bus}], ['Outgoing only', {bus, one_way: true}]]),
      ...this.paths({bus}),
      this.buttons({
        'Stop agent': () => ({stop: {bus}}),
        'Restart agent': () => ({restart: {bus}}),
      }),
    ];
  }

  /** @param {Bus} bus */
  forBus({id: bus, has_agent: hasAgent}) {
    return [
      html('h3', {}, 'Power step'),
      this.form('Inject', [{key: 'mw', label: 'MW (− is load)', value: '1'}, RAMP],
        values => ({inject: {bus, ...values}})),
      ...(hasAgent ? this.forAgent(bus) : []),
      this.schedule(),
    ];
  }

  /** @param {Unit} unit */
  forUnit({name: unit}) {
    return [
      this.buttons({
        'Trip unit': () => ({trip: {unit}}),
        'Reclose unit': () => ({reclose: {unit}}),
      }),
      folded('Move its limits', this.form('Apply', [...fieldsFor(['min_mw', 'max_mw']), RAMP],
        values => ({limits: {unit, ...values}}))),
    ];
  }

  /** @param {Line} link */
  forLink({from, to}) {
    return this.links('link', [
      ['Both ways', {link: `${from}-${to}`}],
      [`${from} → ${to} only`, {link: `${from}-${to}`, one_way: true}],
      [`${to} → ${from} only`, {link: `${to}-${from}`, one_way: true}],
    ]);
  }

  /** @param {Line} line */
  forLine({name: line}) {
    return [
      html('h3', {}, 'Breaker'),
      this.buttons({
        'Trip line': () => ({trip: {line}}),
        'Reclose line': () => ({reclose: {line}}),
      }),
      this.schedule(),
    ];
  }
}
