// What zip containers (rasx, brml, JPK, X3P, plux) and files with a text header call the standard terms.

import { type Dialect, inUnit, plain, preferred } from './term-key.ts'

export const ZIPS_AND_HEADERS: Dialect = {
  // TIA. Its list of settings has the same voltage again, rounded.
  beam_voltage: preferred(plain('MicroscopeConditions.AcceleratingVoltage', 'Root.High tension')),
  // TIA and Keyence
  magnification: preferred(
    inUnit('x', 'ExperimentalDescription.Root.Magnification', 'measurement_conditions.lens_magnification'),
  ),
  pixel_size: [
    ...plain('EDF.PSize_1'),
    ...plain('array_element_size.size'), // imgCIF
  ],
  exposure_time: [
    // CBF. In imgCIF, `exposure_time` is often the period from one frame to the next.
    ...preferred(plain('header_contents.Exposure_time', 'diffrn_scan_frame.integration_time')),
    ...preferred(plain('SMV.TIME')),
    ...plain('EDF.acq_time', 'Merlin.ShutterTime'),
    ...plain('Frame.CUMULAT'), // Bruker
    ...plain('AcquireInfo.DwellTimePath'), // TIA
    ...inUnit('s', 'ScanInformation.TimePerStep'), // Bruker
  ],
  wavelength: [
    ...preferred(plain('XrayGenerator.WavelengthKalpha1')), // Rigaku
    ...preferred(plain('Tube.WaveLengthAlpha1')), // Bruker
    ...plain('SMV.SCAN_WAVELENGTH'),
  ],
  temperature: [
    ...plain('Axes.Temp.Position'), // Rigaku
    ...plain('diffrn.ambient_temp'), // imgCIF
    ...plain('Temperature 1.Temperature 1'), // Nanonis
  ],
  detector: [
    ...preferred(plain('Categories.Detector')), // Rigaku
    ...preferred(plain('Detectors.InfoData.VisibleName', 'Detectors.InfoData.LogicName')), // Bruker
    ...plain('AcquireInfo.CameraNamePath'), // TIA
    ...plain('diffrn_detector.type'), // imgCIF
    ...plain('SMV.DETECTOR_TYPE', 'SMV.CCD_DETECTOR_DESCRIPTION'),
  ],
  instrument_model: [
    ...plain('GeneralInformation.SystemName'), // Rigaku
    // Bruker, whose `InstrumentName` is whatever the owner chose.
    ...preferred(plain('InstrumentDescription.DeviceTypeDesc', 'InstrumentDescription.BootDevType')),
    ...plain('description.instrument'), // JPK
    ...plain('Record2.Instrument.Model'), // X3P
    ...plain('Equipment list.Description', 'Equipment list.Microscope'), // Nanoscope
    ...plain('ExperimentalDescription.Root.Microscope'), // TIA
  ],
  acquired: [
    ...preferred(plain('MeasurementConditions.ScanInformation.StartTime')), // Rigaku
    ...preferred(plain('RawData.TimeStampStarted')), // Bruker
    ...preferred(plain('Record2.Date')), // X3P
    ...preferred(plain('ObjectInfo.AcquireDate')), // TIA
    ...preferred(plain('imageProperties.general.creationDateTime')), // Olympus
    ...plain('Frame.CREATED'), // Bruker
    ...plain('EDF.Time', 'SMV.DTREK_DATE_TIME', 'NMM.Creation time'),
  ],
}
