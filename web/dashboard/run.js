// One run: its grid, indexed, and as much of its past as the server itself keeps.

const MOST_ROWS = 4000;
const MOST_EVENTS = 1000;

/**
 * @template Item, Key
 * @param {Item[]} items
 * @param {(item: Item) => Key} keyOf
 */
export function groupBy(items, keyOf) {
  /** @type {Map<Key, Item[]>} */
  const groups = new Map();
  for (const item of items) {
    const group = groups.get(keyOf(item)) || [];
    group.push(item);
    groups.set(keyOf(item), group);
  }
  return groups;
}

/** @param {string[]} names */
function indexed(names) {
  return new Map(names.map((name, i) => [name, i]));
}

export class Run {
  /** @param {Outline} outline */
  constructor(outline) {
    this.outline = outline;
    this.buses = new Map(outline.buses.map(bus => [bus.id, bus]));
    this.lines = new Map(outline.lines.map(line => [line.name, line]));
    this.links = new Map((outline.links || []).map(link => [link.name, link]));
    this.limits = new Map(outline.line_limits.map(limit => [limit.line, limit]));
    this.unitsByBus = groupBy(outline.units, unit => unit.bus);
    this.columns = indexed(outline.columns);
    /** @type {Row[]} */
    this.rows = [];
    /** @type {(LoggedEvent & {number: number})[]} */
    this.events = [];
    this.eventCount = 0;
    this.revision = 0;
  }

  /**
   * The server tells all of the past again to a new connection, and when it charts other units.
   * @param {string[]} columns of the rows to come
   */
  forgetPast(columns) {
    this.columns = indexed(columns);
    this.rows = [];
    this.events = [];
    this.eventCount = 0;
    this.revision++;
  }

  /** @param {Row[]} rows */
  addRows(rows) {
    this.rows.push(...rows);
    this.rows.splice(0, this.rows.length - MOST_ROWS);
    this.revision++;
  }

  /** @param {LoggedEvent} event */
  addEvent(event) {
    this.events.push({...event, number: ++this.eventCount});
    this.events.splice(0, this.events.length - MOST_EVENTS);
    this.revision++;
  }

  /**
   * The index of the last row at or before a time, or else 0.
   * @param {number} timeS
   */
  rowIndexAt(timeS) {
    let low = 0;
    let high = this.rows.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (Number(this.rows[middle][0]) <= timeS) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** @param {number} busId */
  unitsAt(busId) {
    return this.unitsByBus.get(busId) || [];
  }

  /**
   * A bus by its id, a line or link by its buses from either end, or a unit's bus by its name.
   * @param {string} text
   * @returns {Choice | null}
   */
  find(text) {
    const name = text.trim().replace(/^(bus|line|link|unit)\s+/i, '');
    const unit = this.outline.units.find(each => each.name.toLowerCase() === name.toLowerCase());
    const bus = this.buses.get(Number(name)) || (unit && this.buses.get(unit.bus));
    const reversed = name.replace(/^(\d+)-(\d+)/, '$2-$1');
    const [line, link] = [this.lines, this.links].map(known =>
      [name, reversed, `${name}#1`, `${reversed}#1`].map(each => known.get(each)).find(Boolean));
    if (link && (!line || /^\s*link\s/i.test(text))) {
      return {link};
    }
    return bus || line ? {bus, line} : null;
  }
}
