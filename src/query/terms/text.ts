// What text files and sidecars call the standard terms.

import { type Dialect, inUnit, notUnder, plain, preferred } from './term-key.ts'

// Sections whose voltages, dates and temperatures are those of a part or a preparation, not of the measurement.
const DETECTORS = [
  'photomultiplier',
  'pmt',
  'detector',
  'multiplier',
  'channeltron',
  'mcp',
  'camera',
  'piezo',
]
const OTHER_MEASUREMENTS = ['calib', 'baseline']
const OTHER_OCCASIONS = [
  ...OTHER_MEASUREMENTS,
  'service',
  'maintenance',
  'software',
  'firmware',
  'licen',
  'history',
  'process',
]

export const TEXT: Dialect = {
  beam_voltage: [
    ...plain(
      'AcceleratingVoltage',
      'AccelerationVoltage',
      'AccVoltage',
      'AccelVoltage',
      'HighTension',
      'EHT',
    ),
    ...notUnder(DETECTORS, plain('HV')),
    ...notUnder(['tube', 'xray', 'generator'], inUnit('kV', 'KV')),
    ...inUnit('kV', 'CM_ACCEL_VOLT', 'BEAMKV', 'ClassInstance.PrimaryEnergy', 'FrameSet.Voltage'),
    ...inUnit('V', 'AcceleratorVoltage', 'Beam.HV', 'EBeam.HV', 'SEM.HV'),
  ],
  beam_current: [...plain('ProbeCurrent', 'IProbe'), ...inUnit('nA', 'PROBECUR')],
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
    ...plain('Exposure', 'IntegrationTime', 'LIVETIME', 'CountTime', 'CountingTime', 'Acq. time'),
    ...inUnit('s', 'EXPTIME', 'Plane.ExposureTime', 'ZValue.ExposureTime', 'FrameSet.ExposureTime'),
  ],
  wavelength: [
    ...plain('LaserWavelength', 'ExcitationWavelength', 'ExWavelength', 'MeasurementWavelength', 'Laser'),
    ...plain('XrayWavelength', 'HW_XG_WAVE_LENGTH_ALPHA1', 'usedWavelength.kAlpha1'),
    ...inUnit('Å', 'K-Alpha1 wavelength', 'diffrn_radiation_wavelength', 'WL1'),
  ],
  temperature: [
    ...plain('SampleTemperature', 'SampleTemp', 'SpecimenTemperature', 'MeasurementTemperature'),
    ...plain('ActualTemperature', 'CellTemperature'),
    ...notUnder([...DETECTORS, 'ccd', 'sensor', 'laser', 'calib'], plain('Temperature', 'Temp')),
    ...inUnit('K', 'diffrn_ambient_temperature'),
  ],
  detector: plain(
    'DetectorName',
    'DetectorType',
    'DetectorModel',
    'HW_COUNTER_SELECT_NAME',
    'diffrn_detector',
  ),
  instrument_model: [
    ...plain('Instrument', 'InstrumentName', 'InstrumentType', 'Instrument.Model', 'CM_INSTRUMENT'),
    ...plain('SPECTROMETER/DATA SYSTEM', 'Spectrometer', 'ReaderType', 'diffrn_measurement_device_type'),
    ...plain('ManufacturersModelName', 'MeasurementInformation.ModelName'),
  ],
  manufacturer: plain('InstrumentManufacturer', 'Vendor'),
  acquired: [
    // Nothing but the measurement is called so, and these always hold a day.
    ...preferred(
      notUnder(OTHER_MEASUREMENTS, plain('MeasurementDate', 'InjectionDate', 'AcquisitionStartedOn')),
    ),
    ...notUnder(OTHER_MEASUREMENTS, [
      ...plain('AcquisitionDate', 'AcquisitionTime', 'AcquisitionDateTime', 'AcqDate', 'DateAcquired'),
      ...plain('AcquiredDate', 'AcquiredOn', 'AcquisitionStart', 'AcquisitionStartTime', 'MeasurementTime'),
      ...plain('MeasurementDateTime', 'MeasurementDateAndTime', 'MeasurementStart', 'MeasDate', 'MeasuredOn'),
      ...plain('DateMeasured', 'DateOfMeasurement', 'CollectionDate', 'CollectionTime', 'ExperimentDate'),
      ...plain('ExperimentRunStartTime', 'ScanDate', 'Messdatum', '測定日時', '測定日', '测量日期'),
    ]),
    // Anything may have one of these.
    ...notUnder(OTHER_OCCASIONS, [
      ...plain(
        'Date',
        'DateTime',
        'DateAndTime',
        'StartTime',
        'StartDate',
        'StartDateTime',
        'StartTimeStamp',
      ),
      ...plain('Started', 'StartedOn', 'StartedAt', 'RunDate', 'RunStarted', 'RunStartTime', 'TestDate'),
      ...plain('RecordedOn', 'FileDateAndTime', 'FILEOPENTIME', 'time_run', 'Datum', '测试日期'),
    ]),
    ...plain('CM_DATE', 'LONGDATE', 'DATE-OBS', 'REC_DATE', 'StudyDate', 'StudyDateAndTime'),
    ...plain('MEAS_SCAN_START_TIME'),
  ],
}
