// Turns the bytes of a DICOM element into numbers, dates or text, as its value representation (VR) says.

import { BYTES_OF, Cursor, type NumberType } from '../../bytes/cursor.ts'
import { decodeText } from '../../decode.ts'
import type { DataSet, Element } from './elements.ts'

// biome-ignore format: a table
const NUMBERS: Readonly<Record<string, NumberType>> = {
  US: 'u16', SS: 'i16', UL: 'u32', SL: 'i32', FL: 'f32', FD: 'f64',
}
// In the last three, a backslash does not separate values.
const TEXTS = /^(?:CS|DA|DS|DT|IS|LO|SH|TM|UC|UI|(LT|ST|UT))$/

// By the number in a name such as "ISO_IR 100", "ISO 2022 IR 87" or "GB18030". UTF-8 needs no name.
// biome-ignore format: a table
const CHARSETS: Readonly<Record<string, string>> = {
  13: 'shift_jis', 58: 'gbk', 87: 'iso-2022-jp', 100: 'windows-1252', 101: 'iso-8859-2', 109: 'iso-8859-3',
  110: 'iso-8859-4', 126: 'iso-8859-7', 127: 'iso-8859-6', 138: 'iso-8859-8', 144: 'iso-8859-5', 148: 'iso-8859-9',
  149: 'euc-kr', 166: 'windows-874', 203: 'iso-8859-15', 18030: 'gb18030', GBK: 'gbk',
}
// These switch the upper half of the bytes to a character set that the file has named already.
// biome-ignore lint/suspicious/noControlCharactersInRegex: ISO 2022 starts them with ESC.
const ESCAPES = /\x1b(?:\$\)|[-)])[A-Z]/g

export function charsetOf(set: DataSet): string | undefined {
  const name = String(valuesOf(set.get('SpecificCharacterSet')).at(-1))
  return CHARSETS[/\d{1,5}$|^GBK$/.exec(name)?.[0] ?? '']
}

export function valuesOf(element: Element | undefined, charset?: string): (string | number)[] {
  if (!element?.bytes) return []
  const { bytes, vr, order } = element
  const type = NUMBERS[vr]
  if (type) return new Cursor(bytes, order).numbers(type, Math.floor(bytes.length / BYTES_OF[type]))
  const [isText, isSingle] = TEXTS.exec(vr) ?? []
  if (!isText) return []
  const plain = bytes.toString('latin1').replaceAll('\0', '').replace(ESCAPES, '')
  const text = /^[ -~]*$/.test(plain) ? plain : decodeText(Buffer.from(plain, 'latin1'), charset).text
  return (isSingle ? [text] : text.split('\\')).map((value) => spelled(value.trim(), vr)).filter(Boolean)
}

export const textIn = (set: DataSet, keyword: string): string => String(valuesOf(set.get(keyword))[0] ?? '')

export function numberIn(set: DataSet, keyword: string): number | undefined {
  const value = Number(valuesOf(set.get(keyword))[0])
  return Number.isFinite(value) ? value : undefined
}

/** Dates and times are runs of digits, which would be taken for numbers. */
function spelled(text: string, vr: string): string {
  if (vr === 'DA') return text.replace(/^(\d{4})\.?(\d\d)\.?(\d\d)$/, '$1-$2-$3')
  if (vr === 'TM') {
    const [, hour, minute = '00', second = '00'] = /^(\d\d):?(\d\d)?:?(\d\d(?:\.\d+)?)?$/.exec(text) ?? []
    return hour ? `${hour}:${minute}:${second}` : text
  }
  const [, day, time, zone = ''] = (vr === 'DT' && /^(\d{8})([\d.]*)([-+]\d{4})?$/.exec(text)) || []
  return day ? spelled(day, 'DA') + (time ? `T${spelled(time, 'TM')}${zone}` : '') : text
}
