// Personal data in a file is never indexed. Whoever may read an item could otherwise list it across all items,
// and it never describes a measurement.

// In DICOM, the position and orientation of an image and the distance of a source only refer to the patient.
const PATIENT = /(?<!(?:position|orientation|source ?to)[ (_]{0,2})patient/
// Converters copy DICOM's tags by their numbers, and group 0010 describes the patient.
const PATIENT_TAG = /(?:^\(?|[a-z][_.])0010[_|,]|^0010[\da-f]{4}$/
// With these, a hospital's records lead to the patient.
const CASE = /physician|accession ?_?number/
// The last three are from FITS. An amateur's telescope stands at their home.
const PLACE = /gps|latitude|longitude|^site_?(?:lat|lon)|^(?:lat|long)-obs|^obsgeo-/
const PERSONAL = new RegExp([PATIENT, PATIENT_TAG, CASE, PLACE].map(({ source }) => source).join('|'), 'i')

/** For a key, or a line of text. */
export const isPersonal = (text: string): boolean => PERSONAL.test(text)

export const withoutPersonalLines = (text: string): string =>
  text
    .split('\n')
    .filter((line) => !isPersonal(line))
    .join('\n')

/** A value may hold keys of its own, as an image's description does. "Patient-derived cells" is no key. */
export const withoutPersonalPairs = (value: string): string =>
  value
    .split('\n')
    .filter((line) => !isPersonal(line.slice(0, Math.max(0, line.lastIndexOf('='), line.lastIndexOf(':')))))
    .join('\n')
