// Pairs data files with their sidecars, the files that hold their metadata, by names and sizes alone.

/** The most that the API takes as a metadata document. */
export const MAX_METADATA_BYTES = 1024 * 1024

/** Extensions of sidecars. If two sidecars fit a file equally well, the one earlier in this list wins. */
const SIDECARS = ['json', 'xml', 'yaml', 'yml', 'toml', 'hdr', 'mdoc', 'ini', 'meta', 'txt', 'log']
/**
 * Extensions of text files that begin with their own settings. They are data, never another file's sidecar.
 */
const SPECTRA = [
  'msa',
  'emsa',
  'ems',
  'jdx',
  'dx',
  'jcamp',
  'csv',
  'tsv',
  'dat',
  'asc',
  'xy',
  'ras',
  'uxd',
  'xrdml',
  'cif',
  'star',
]
/** `a.ome.tif` and `a.nii.gz` go with `a.json`. */
const DOUBLE_EXTENSION = /\.(ome\.[^.]+|[^.]+\.(gz|bz2|xz|zst))$/

export interface Named {
  /** With `/` between its parts. */
  readonly name: string
  readonly size: number
}

export interface Pair<File extends Named> {
  readonly data: File
  readonly sidecar?: File | undefined
}

const folded = (name: string): string => name.normalize().toLowerCase()
const extensionOf = (name: string): string => /[^/]\.([^./]+)$/.exec(folded(name))?.[1] ?? ''

export const hasSidecarName = (name: string): boolean => SIDECARS.includes(extensionOf(name))

export const mayDescribeItself = (name: string): boolean =>
  hasSidecarName(name) || SPECTRA.includes(extensionOf(name))

export const fitsAsMetadata = ({ size }: Named): boolean => size > 0 && size <= MAX_METADATA_BYTES

/**
 * The names that a sidecar of this file may have, without the sidecar's extension. The best match is first.
 */
function stemsOf(name: string): string[] {
  const extension = extensionOf(name)
  if (!extension) return [name]
  const stem = name.slice(0, name.lastIndexOf('.'))
  const whole = [name, `${stem}-${extension}`, `${stem}_${extension}`]
  // `a.txt` and `a.json` more likely both belong to an `a.tif` that is yet to come than to each other.
  if (hasSidecarName(name)) return whole
  const double = DOUBLE_EXTENSION.exec(name.toLowerCase())
  return [...whole, stem, ...(double && !double[0].includes('/') ? [name.slice(0, -double[0].length)] : [])]
}

/**
 * Every file comes back, either as data or as the sidecar of at least one other. A file that is too large to
 * be metadata, or that comes second to a better sidecar, is data itself.
 */
export function pair<File extends Named>(files: readonly File[]): Pair<File>[] {
  const candidates = new Map<string, File[]>()
  for (const file of files.filter((each) => hasSidecarName(each.name) && fitsAsMetadata(each))) {
    candidates.set(folded(file.name), [...(candidates.get(folded(file.name)) ?? []), file])
  }

  function sidecarOf({ name }: File): File | undefined {
    for (const stem of stemsOf(name)) {
      for (const extension of SIDECARS) {
        // Case may differ in the file's own name, but `Ada/` and `ada/` are two folders.
        const found = candidates
          .get(folded(`${stem}.${extension}`))
          ?.filter((other) => other.name.startsWith(name.slice(0, name.lastIndexOf('/') + 1)))
        if (found?.length) return found.find((other) => other.name.startsWith(stem)) ?? found[0]
      }
    }
    return undefined
  }

  // Some data has a sidecar's extension itself, as `a.txt` with `a.txt.json`. Shorter names go first, so that
  // the sidecar is taken before it could be treated as data.
  const rank = ({ name }: File): number => (hasSidecarName(name) ? name.length : 0)
  const pairs = new Map<File, Pair<File>>()
  const taken = new Set<File | undefined>()
  for (const data of files.toSorted((a, b) => rank(a) - rank(b))) {
    if (taken.has(data)) continue
    const sidecar = sidecarOf(data)
    taken.add(sidecar)
    pairs.set(data, { data, sidecar })
  }
  return files.flatMap((file) => pairs.get(file) ?? [])
}
