// Leica's LIF files start with an XML header in UTF-16, which describes a tree of images. A block of memory with
// the pixels follows for each. A LOF file holds one image, and has its XML after the pixels.

import { Cursor } from '../../bytes/cursor.ts'
import { allAt, firstAt, numberAt, textAt } from '../../fields/look-up.ts'
import type { Tree } from '../../fields/tree.ts'
import { damaged, type Source, tooBig, type Unreadable } from '../../source.ts'
import { affordable } from '../../text/parse-cost.ts'
import { parseXml } from '../../text/xml.ts'

const BLOCK_MARK = 0x70
const VALUE_MARK = 0x2a
const TEXT_AT = 13
const LOF_TEXT = 'LMS_Object_File'
const LOF_PIXELS_AT = 62
const MAX_XML_BYTES = 8 * 1024 * 1024
const MAX_NESTING = 16

// Older versions write an element for the time of each frame, and newer ones a list. Only the first is wanted.
const LATER_STAMPS = /(<TimeStamp [^<>]*\/>)(?:\s*<(?:Rel)?TimeStamp [^<>]*\/>){1,1000}/g
const LISTED_STAMPS = /(<TimeStampList[^<>]*>\s*[\da-f]+) [^<]*/gi

export interface Container {
  /** The elements that are images, in the order of the file. */
  readonly images: readonly Tree[]
  /** Why the header was not read to its end. */
  readonly stop: Unreadable | undefined
  readonly pixelsOf: (image: Tree) => Promise<Source | undefined>
}

const textOf = (bytes: Buffer): string => new Cursor(bytes).utf16(bytes.length)

const startsWith = (head: Buffer, text: string): boolean =>
  textOf(head.subarray(TEXT_AT, TEXT_AT + 2 * text.length)) === text

export const isContainer = (head: Buffer): boolean =>
  head.length > TEXT_AT &&
  head.readUInt32LE(0) === BLOCK_MARK &&
  head[8] === VALUE_MARK &&
  (startsWith(head, '<') || startsWith(head, LOF_TEXT))

export async function open(source: Source): Promise<Container> {
  const head = await source.head()
  const lofBytes = startsWith(head, LOF_TEXT)
    ? new Cursor(head).to(LOF_PIXELS_AT - 8).number('u64')
    : undefined
  const block = source.slice(lofBytes === undefined ? 0 : LOF_PIXELS_AT + lofBytes)
  const size = 2 * (await block.read(TEXT_AT - 4, 4)).readUInt32LE()
  const written = await block.readUpTo(TEXT_AT, Math.min(size, MAX_XML_BYTES))
  const whole = textOf(written).replace(LATER_STAMPS, '$1').replace(LISTED_STAMPS, '$1')
  const xml = affordable(source, whole)
  const { tree } = parseXml(xml, true)
  const header = firstAt(tree, 'LMSDataContainerHeader')
  const sizeType = numberAt(header, 'Version') === 1 ? 'u32' : 'u64'
  const isCut = written.length < size || xml.length < whole.length
  return {
    // An old LOF has nothing around its one element's content.
    images: imagesIn(header ? allAt(header, 'Element') : [tree], 0),
    stop: TEXT_AT + size > block.size ? damaged() : isCut ? tooBig() : undefined,
    pixelsOf: async (image) =>
      lofBytes === undefined
        ? findMemory(source.slice(TEXT_AT + size), sizeType, textAt(image, 'Memory', 'MemoryBlockID'))
        : source.slice(LOF_PIXELS_AT, lofBytes),
  }
}

const imagesIn = (elements: readonly Tree[], depth: number): Tree[] =>
  elements.flatMap((element) => [
    ...(firstAt(element, 'Data', 'Image') ? [element] : []),
    ...(depth < MAX_NESTING ? imagesIn(allAt(element, 'Children', 'Element'), depth + 1) : []),
  ])

async function findMemory(
  blocks: Source,
  sizeType: 'u32' | 'u64',
  id: string | undefined,
): Promise<Source | undefined> {
  for (let at = 0; at < blocks.size; ) {
    const cursor = new Cursor(await blocks.readUpTo(at, 512))
    if (cursor.number('u32') !== BLOCK_MARK) throw damaged()
    const size = cursor.skip(5).number(sizeType)
    const name = cursor.utf16(2 * cursor.skip(1).number('u32'))
    if (name === id) return blocks.slice(at + cursor.at)
    at += cursor.at + size
  }
  return undefined
}
