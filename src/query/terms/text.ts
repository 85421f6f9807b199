// What text files and sidecars call the standard terms.

import { type Dialect, inUnit, plain } from './term-key.ts'

export const TEXT: Dialect = {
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
