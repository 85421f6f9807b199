// Asylum Research's AFMs write their settings as bare numbers in SI units. Gwyddion copies them as they are.

import { textAt } from '../../fields/look-up.ts'
import type { Member } from '../../fields/tree.ts'

// biome-ignore format: a table
const UNITS = {
  ScanSize: 'm', FastScanSize: 'm', SlowScanSize: 'm', XOffset: 'm', YOffset: 'm', ForceDist: 'm',
  ScanRate: 'Hz', ForceScanRate: 'Hz', DriveFrequency: 'Hz', ThermalFrequency: 'Hz',
  ScanSpeed: 'm/s', ScanAngle: '°', SpringConstant: 'N/m', InvOLS: 'm/V', AmpInvOLS: 'm/V',
  DriveAmplitude: 'V', AmplitudeSetpointVolts: 'V', DeflectionSetpointVolts: 'V', TipVoltage: 'V',
  SurfaceVoltage: 'V', ThermalTemperature: 'K', Velocity: 'm/s', ApproachVelocity: 'm/s', RetractVelocity: 'm/s',
}

export const isAsylum = (members: Member[]): boolean => textAt({ members }, 'InvOLS') !== undefined

/** None, unless these are an Asylum AFM's settings. */
export const asylumUnitsFor = (members: Member[]): Readonly<Record<string, string>> =>
  isAsylum(members) ? UNITS : {}
