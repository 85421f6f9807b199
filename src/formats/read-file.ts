// The entry to the readers of an item's own bytes. The content decides the format, never the name.

import { isFault } from './faults.ts'
import type { Contents } from './field.ts'
import { contentsOf } from './fields/fields.ts'
import { Findings } from './findings.ts'
import type { Format } from './format.ts'
import { FORMATS } from './registry.ts'
import { damaged, type Source, Unreadable } from './source.ts'
import { textFile } from './text/text-file.ts'

/** What search sees of a file. */
export interface FileReading extends Contents {
  /** The format's name, or null if it is unknown. */
  readonly format: string | null
  /** Whether damage or the budget stopped the reader. */
  readonly wasStopped: boolean
}

const EMPTY = 'The file is empty, so it has no settings.'
const UNKNOWN =
  'Matisse does not know the format of this file. It is kept whole, but its settings cannot be searched.'

export async function formatOf(source: Source): Promise<Format | undefined> {
  const head = await source.head()
  return FORMATS.find(({ recognise }) => recognise(head, source.size))
}

/** Text is often sent as its own document too. The document's readers then find all that there is. */
export const isText = async (source: Source): Promise<boolean> => (await formatOf(source)) === textFile

/** The reason to give users for an error that a file can cause, and undefined for any other error. */
export const reasonFor = (error: unknown): string | undefined =>
  error instanceof Unreadable ? error.message : error instanceof RangeError ? damaged().message : undefined

function rethrow(error: unknown): never {
  throw error
}

/** Whatever the file holds, this ends in fields or a warning. `report` is told of a bug in a reader. */
export async function readFile(
  source: Source,
  report: (error: unknown) => void = rethrow,
): Promise<FileReading> {
  const format = source.size > 0 ? await formatOf(source) : undefined
  if (!format)
    return {
      format: null,
      wasStopped: false,
      fields: [],
      prose: [],
      warnings: [source.size > 0 ? UNKNOWN : EMPTY],
    }

  const found = new Findings(source)
  let stop: string | undefined
  try {
    await format.read(source, found)
    found.faults.rethrow()
  } catch (error) {
    if (!isFault(error)) report(error)
    stop = reasonFor(error) ?? damaged().message
  }
  const { fields, prose, warnings } = contentsOf(found.parsed, 'file')
  const outcome = outcomeOf(format, fields.length > 0, stop)
  return {
    format: format.name,
    wasStopped: stop !== undefined,
    fields,
    prose,
    warnings: outcome ? [outcome, ...warnings] : warnings,
  }
}

function outcomeOf({ name }: Format, hasFields: boolean, stop: string | undefined): string | undefined {
  if (stop === undefined)
    return hasFields ? undefined : `No settings were found in this ${name} file. It is kept whole.`
  return hasFields
    ? `Only some settings of this ${name} file were read, because ${stop}. It is kept whole.`
    : `The settings of this ${name} file could not be read, because ${stop}. It is kept whole.`
}
