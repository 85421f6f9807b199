const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB']

/** In powers of 1,000, as search and quotas count. */
export function formatBytes(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3))
  const power = Math.min(BYTE_UNITS.length - 1, Math.floor(Math.log10(Math.max(1, rounded)) / 3))
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${BYTE_UNITS[power]}`
}
