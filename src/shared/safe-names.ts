// Makes names that unpack to distinct files inside one folder, on Linux, macOS and Windows alike.

// File systems take 255 bytes for a name. The rest is for a number and for a metadata file's extension.
const MAX_NAME_BYTES = 220
// macOS takes 1,024 bytes for a path, which includes the name and wherever the zip is unpacked.
const MAX_FOLDERS_BYTES = 500
const MAX_DEPTH = 20

// Windows refuses this punctuation, APFS refuses unassigned characters, and direction marks can disguise an
// extension.
const UNFIT = /[<>:"|?*\p{Cc}\p{Cs}\p{Cn}\p{Bidi_Control}]/gu
const DEVICE = /^(con|prn|aux|nul|(com|lpt)[\d¹²³]|conin\$|conout\$) *(\.|$)/i
// On Windows, MEASUR~1.TIF may be a second name of measurement.tif.
const SHORT_ALIAS = /^([^.]{1,6})~(\d+(\.[^.]{1,3})?)$/
const EXTENSION = /(?<=.)(\.ome|\.tar|\.nii)?\.[a-z\d]{1,10}$/i

/** Hands out the paths below one folder. Of two names that would collide, the later one gets a number. */
export class Folder {
  readonly #path: string
  /** For each name in use, the last number that was given to another file of that name. */
  readonly #taken = new Map<string, number>()
  readonly #folders = new Map<string, Folder>()

  constructor(path: string) {
    this.#path = path
  }

  /** A new file's path, as close to `name` as is safe. Folders that would make it too long are left out. */
  place(name: string): string {
    const parts = name.split(/[/\\]/)
    const file = parts.pop() ?? ''
    let folder: Folder = this
    for (const part of parts.slice(0, MAX_DEPTH)) {
      if (storedBytes(`${folder.#path}/${portable(part)}`) > MAX_FOLDERS_BYTES) break
      folder = folder.#enter(part)
    }
    return folder.#take(file)
  }

  /** `Run` and `run` stay two folders, so that files which belong together are not mixed with others. */
  #enter(name: string): Folder {
    const folder = this.#folders.get(name) ?? new Folder(this.#take(name))
    this.#folders.set(name, folder)
    return folder
  }

  #take(wanted: string): string {
    const plain = portable(wanted)
    const [stem, extension] = split(plain)
    let name = plain
    let number = this.#taken.get(folded(plain)) ?? 1
    while (this.#taken.has(folded(name))) name = `${stem} (${++number})${extension}`
    this.#taken.set(folded(name), 1).set(folded(plain), number)
    return `${this.#path}/${name}`
  }
}

function portable(name: string): string {
  const [stem, extension] = split(name.replace(UNFIT, '_'))
  // Windows drops a last dot or space. This also disarms `.` and `..`.
  const fit = (shortened(stem, MAX_NAME_BYTES - extension.length) + extension).replace(/[. ]$|^$/, '_')
  return DEVICE.test(fit) ? `_${fit}` : fit.replace(SHORT_ALIAS, '$1_$2')
}

function split(name: string): [stem: string, extension: string] {
  const at = EXTENSION.exec(name)?.index ?? name.length
  return [name.slice(0, at), name.slice(at)]
}

function shortened(text: string, maxBytes: number): string {
  if (storedBytes(text) <= maxBytes) return text
  let room = maxBytes
  const fits = (character: string): boolean => {
    room -= storedBytes(character)
    return room >= 0
  }
  return [...text].slice(0, maxBytes).filter(fits).join('')
}

/** Some file systems store a name decomposed. */
const storedBytes = (text: string): number =>
  Math.max(Buffer.byteLength(text), Buffer.byteLength(text.normalize('NFD')))

/** Gives the same text for names that some file system treats as one. ẞ, ß and ss need both case mappings. */
const folded = (name: string): string =>
  name
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .normalize('NFD')
    .toLowerCase()
    .toUpperCase()
    .normalize('NFD')
