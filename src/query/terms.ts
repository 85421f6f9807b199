// The vocabulary: a term, such as `beam_voltage`, stands for the keys that different vendors use for it.

import type { Unit } from '../formats/field.ts'
import { splitKey } from '../formats/fields/key-unit.ts'
import { unitOf } from '../formats/values/units.ts'

/** A vendor's key for a term. `unit` is that of a number which is written without one. */
export interface TermKey {
  readonly key: string
  readonly unit?: string | undefined
}

/**
 * A key may be copied from a vendor's file, as in `Acc. Voltage (kV)`, so its unit is split off in the same
 * way.
 */
export function readTermKey({ key, unit }: TermKey): { path: string[]; unit: Unit | undefined } {
  const split = splitKey(key)
  return { path: split.name.split(/\.(?=\S)/), unit: unit === undefined ? split.unit : unitOf(unit) }
}

const plain = (...keys: string[]): TermKey[] => keys.map((key) => ({ key }))
const inUnit = (unit: string, ...keys: string[]): TermKey[] => keys.map((key) => ({ key, unit }))

/** What a facility starts with. A key has a unit here only if every vendor who uses it means that unit. */
export const STANDARD_TERMS: Readonly<Record<string, readonly TermKey[]>> = {
  beam_voltage: [
    ...plain('AcceleratingVoltage', 'AccelerationVoltage', 'AccVoltage', 'HighTension', 'EHT', 'HV'),
    ...inUnit('kV', 'CM_ACCEL_VOLT', 'BEAMKV', 'ClassInstance.PrimaryEnergy', 'FrameSet.Voltage'),
    ...inUnit('V', 'AcceleratorVoltage', 'Beam.HV', 'EBeam.HV', 'SEM.HV'),
  ],
  magnification: inUnit('x', 'Magnification', 'CM_MAG', 'Mag', 'MAGCAM', 'NominalMagnification'),
  working_distance: [
    ...plain('WD'),
    ...inUnit('mm', 'SM_WD', 'ClassInstance.WorkingDistance'),
    ...inUnit('µm', 'Objective.WorkingDistance'),
    ...inUnit('m', 'SEM.WD', 'EBeam.WD', 'Stage.WorkingDistance'),
  ],
  pixel_size: [
    ...plain('ImagePixelSize', 'PixelSizeX', 'PixelWidth', 'PhysicalSizeX', 'PixelSpacing'),
    ...inUnit('µm', 'Pixels.PhysicalSizeX'),
    ...inUnit('nm', 'SemImageFile.PixelSize'),
    ...inUnit('Å', 'ZValue.PixelSpacing', 'FrameSet.PixelSpacing'),
    ...inUnit('m', 'MAIN.PixelSizeX', 'Scan.PixelWidth'),
  ],
  exposure_time: [
    ...plain('Exposure', 'IntegrationTime', 'LIVETIME', 'CountTime'),
    ...inUnit('s', 'EXPTIME', 'Plane.ExposureTime', 'ZValue.ExposureTime', 'FrameSet.ExposureTime'),
  ],
  acquired: [
    ...plain('Date', 'DateTime', 'AcquisitionDate', 'AcquisitionTime', 'AcquisitionDateTime', 'StudyDate'),
    ...plain('CM_DATE', 'LONGDATE', 'DATE-OBS', 'REC_DATE', 'StudyDateAndTime', 'MEAS_SCAN_START_TIME'),
  ],
}
