import { parseHTML } from 'linkedom'
import { Client } from '../support/client.ts'
import type { Facility } from '../support/facility.ts'
import type { Reply } from '../support/reply.ts'

/** By a field's name or label. A boolean ticks a checkbox, and an array ticks several. */
export type Typed = Record<string, string | number | boolean | string[] | File>

const wordsOf = (node) => (node?.textContent ?? '').replace(/\s+/g, ' ').trim()

/** A browser without JavaScript: it keeps cookies, follows redirects and fills in forms. */
export class Browser {
  readonly cookies = new Map<string, string>()
  readonly #client: Client

  constructor(facility: Facility) {
    this.#client = new Client(facility)
  }

  /** One request with the cookies. `null` leaves a header out. */
  async request(method: string, path: string, body?: unknown, more: Record<string, string | null> = {}) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ')
    const all = { accept: 'text/html', 'sec-fetch-site': 'same-origin', cookie, ...more }
    const headers = Object.fromEntries(Object.entries(all).filter(([, value]) => value))
    const reply = await this.#client.request(method, path, { body, headers })
    for (const line of reply.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)
      if (value) this.cookies.set(name, value)
      else this.cookies.delete(name)
    }
    return reply
  }

  async open(path: string, method = 'GET', body?: unknown): Promise<Page> {
    const reply = await this.request(method, path.replace(/#.*/, ''), body)
    const location = reply.status >= 300 && reply.headers.get('location')
    return location ? this.open(location) : new Page(this, path, reply)
  }
}

export class Page {
  readonly document

  constructor(
    readonly browser: Browser,
    readonly path: string,
    readonly reply: Reply,
  ) {
    const isHtml = reply.headers.get('content-type')?.startsWith('text/html')
    this.document = parseHTML(isHtml ? reply.text : '<html></html>').document
  }

  get status() {
    return this.reply.status
  }

  get title() {
    return wordsOf(this.one('h1'))
  }

  /** The words of the page, without the menus. */
  get text() {
    return wordsOf(this.one('main'))
  }

  /** What the page says of the last form, good or bad. */
  get notice() {
    return wordsOf(this.one('.notice p'))
  }

  get secret() {
    return wordsOf(this.one('.secret code'))
  }

  one(selector: string) {
    return this.document.querySelector(selector)
  }

  all(selector: string) {
    return [...this.document.querySelectorAll(selector)]
  }

  texts(selector: string): string[] {
    return this.all(selector).map(wordsOf)
  }

  follow(text: string): Promise<Page> {
    const link = this.all('a[href]').find((link) => wordsOf(link) === text)
    if (!link) throw new Error(`${this.path} has no link "${text}". It says: ${this.text}`)
    return this.browser.open(link.getAttribute('href'))
  }

  /** What the first form with this button, or this action, would send. */
  fill(button: string, typed: Typed = {}) {
    const form = this.all('form').find(
      (form) =>
        form.getAttribute('action') === button ||
        [...form.querySelectorAll('button')].some((own) => wordsOf(own) === button),
    )
    if (!form) throw new Error(`${this.path} has no form "${button}". It says: ${this.text}`)
    const controls = [...form.querySelectorAll('input[name], select[name], textarea[name]')]
    const entries = new Map<string, unknown[]>()
    for (const control of controls) {
      entries.set(control.name, [...(entries.get(control.name) ?? []), ...valuesOf(control)])
    }
    for (const [key, value] of Object.entries(typed)) {
      const id = [...form.querySelectorAll('label')].find((own) => wordsOf(own) === key)?.getAttribute('for')
      const control = controls.find((control) => control.name === key || (id && control.id === id))
      if (!control) throw new Error(`The form "${button}" has no field "${key}".`)
      entries.set(control.name, typeof value === 'boolean' ? (value ? ['on'] : []) : [value].flat())
    }
    const body =
      form.getAttribute('enctype') === 'multipart/form-data' ? new FormData() : new URLSearchParams()
    for (const [name, values] of entries) for (const value of values) body.append(name, value)
    const action: string = form.getAttribute('action') ?? this.path.replace(/\?.*/, '')
    return { action, body, isPost: form.getAttribute('method') === 'post' }
  }

  submit(button: string, typed?: Typed): Promise<Page> {
    const { action, body, isPost } = this.fill(button, typed)
    return isPost
      ? this.browser.open(action, 'POST', body)
      : this.browser.open(`${action.replace(/[?#].*/, '')}?${body}`)
  }
}

function valuesOf(control): string[] {
  const type = control.getAttribute('type')
  if (type === 'file' || control.hasAttribute('disabled')) return []
  if (type === 'checkbox' || type === 'radio') {
    return control.hasAttribute('checked') ? [control.getAttribute('value') ?? 'on'] : []
  }
  // The parser leaves entities and the first line end of a textarea as they are.
  if (control.localName === 'textarea')
    return [
      parseHTML(`<p>${control.textContent}</p>`)
        .document.firstChild.textContent.replace(/^\n/, '')
        .replace(/\r?\n/g, '\r\n'),
    ]
  if (control.localName !== 'select') return [control.getAttribute('value') ?? '']
  const option = control.querySelector('option[selected]') ?? control.querySelector('option')
  return option ? [option.getAttribute('value') ?? wordsOf(option)] : []
}

/** A browser in a session that the caller has already, which spares the slow password check. */
export function browserOf(facility: Facility, caller?: Client): Browser {
  const browser = new Browser(facility)
  if (caller?.token) browser.cookies.set('matisse', caller.token)
  return browser
}
