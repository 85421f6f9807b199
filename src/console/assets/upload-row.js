// One file's row on the upload page, with its progress and buttons.

/** @typedef {'active' | 'stored' | 'stopped'} State */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag)
  made.className = className
  made.append(...children)
  return made
}

export class Row {
  /** @type {State} */
  state = 'active'
  #name
  #status = element('p', 'hint')
  #bar = element('progress', 'gauge')
  #end = element('div', 'row')

  /** @param {string} name */
  constructor(name) {
    this.#name = element('a', 'name', name)
    this.#bar.ariaLabel = name
    this.node = element('li', '', element('div', '', this.#name, this.#bar, this.#status), this.#end)
  }

  /** @param {State} state @param {string} text @param {Record<string, () => unknown>} [buttons] */
  show(state, text, buttons = {}) {
    this.state = state
    this.#status.textContent = text
    this.#status.className = state === 'stopped' ? 'error' : 'hint'
    this.#bar.hidden = true
    this.#end.replaceChildren()
    for (const [label, press] of Object.entries(buttons)) {
      this.#end.appendChild(element('button', 'button quiet', label)).addEventListener('click', press)
    }
    this.node.dispatchEvent(new Event('change', { bubbles: true }))
  }

  /** @param {string} text @param {number} [fraction] */
  advance(text, fraction) {
    this.#status.textContent = text
    if (fraction === undefined) return
    this.#bar.hidden = false
    this.#bar.value = fraction
  }

  /** @param {string} item its path in the API @param {string} note */
  stored(item, note) {
    this.show('stored', note)
    this.#name.href = item.replace('/data/', '/console/items/')
    // Open a new tab, because leaving this page would stop the other uploads.
    this.#name.target = '_blank'
    this.#end.append(element('span', 'badge good', 'Stored'))
  }
}
