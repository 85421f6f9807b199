import type { Unit } from '../field.ts'
import { knownUnit } from '../values/units.ts'

export const MAX_SYMBOL_LENGTH = 40

const OPENERS: Readonly<Record<string, string>> = { ')': '(', ']': '[', '}': '{' }

/** Takes a known unit off the end of a key: `Exposure (ms)`, `X [µm]`, `BEAMKV -kV`. */
export function splitKey(key: string): { name: string; unit?: Unit } {
  const whole = key.trim()
  const [start, symbol] = bracketed(whole) ?? dashed(whole) ?? [0, '']
  if (start === 0 || symbol.length > MAX_SYMBOL_LENGTH) return { name: whole }
  const unit = knownUnit(symbol.trim())
  return unit ? { name: whole.slice(0, start).trimEnd(), unit } : { name: whole }
}

type Suffix = [start: number, symbol: string]

function bracketed(key: string): Suffix | undefined {
  const closer = key.slice(-1)
  const opener = OPENERS[closer]
  if (!opener) return undefined
  for (let at = key.length - 1, depth = 0; at >= 0; at--) {
    if (key[at] === closer) depth++
    if (key[at] === opener && --depth === 0) return [at, key.slice(at + 1, -1)]
  }
  return undefined
}

/** The dash must follow a space, since `Detector-A` is not measured in amperes. */
function dashed(key: string): Suffix | undefined {
  const match = /\s-(\S+)$/.exec(key)
  return match?.[1] ? [match.index, match[1]] : undefined
}
