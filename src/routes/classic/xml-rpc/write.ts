/** What a method can answer. Its numbers are integers of 32 bits. */
export type Answer = string | boolean | number | Uint8Array | Answer[] | { readonly [name: string]: Answer }

// XML 1.0 has no way to write these, not even as references.
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu

export const fitsXml = (text: string): boolean => text.search(NOT_XML) < 0

/** Escapes carriage returns too, because an XML parser would turn them into line feeds. */
const escaped = (text: string): string =>
  text.replace(NOT_XML, '\ufffd').replace(/[&<>\r]/g, (character) => `&#${character.charCodeAt(0)};`)

function typed(answer: Answer): string {
  if (typeof answer === 'string') return `<string>${escaped(answer)}</string>`
  if (typeof answer === 'boolean') return `<boolean>${Number(answer)}</boolean>`
  if (typeof answer === 'number') return `<int>${answer}</int>`
  if (answer instanceof Uint8Array) return `<base64>${Buffer.from(answer).toString('base64')}</base64>`
  if (Array.isArray(answer)) return `<array><data>${answer.map(value).join('')}</data></array>`
  const members = Object.entries(answer).map(
    ([name, member]) => `<member><name>${escaped(name)}</name>${value(member)}</member>`,
  )
  return `<struct>${members.join('')}</struct>`
}

const value = (answer: Answer): string => `<value>${typed(answer)}</value>`

const response = (content: string): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<methodResponse>${content}</methodResponse>\n`

export const writeAnswer = (answer: Answer): string =>
  response(`<params><param>${value(answer)}</param></params>`)

export const writeFault = (faultCode: number, faultString: string): string =>
  response(`<fault>${value({ faultCode, faultString })}</fault>`)
