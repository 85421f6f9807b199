// What Gatan DM, MRC, DICOM, FITS and NIfTI files call the standard terms.

import { type Dialect, inUnit, notUnder, plain, preferred, type TermKey } from './term-key.ts'

/** A namesake in a section, which the term must pass over even if the file has nothing better. */
const never = (section: string, name: string): TermKey[] => notUnder([section], plain(`${section}.${name}`))

export const VOLUMES: Dialect = {
  beam_voltage: preferred(plain('MicroscopeInfo.Voltage', 'FEI.HT')), // Gatan, MRC
  beam_current: preferred(plain('MicroscopeInfo.ProbeCurrent')), // Gatan
  magnification: preferred(plain('ObjectiveLensPower')), // DICOM
  working_distance: preferred(inUnit('mm', 'MicroscopeInfo.WorkingDistance')), // Gatan
  pixel_size: never('ccd', 'PixelSize'), // Gatan
  exposure_time: [
    ...preferred([
      ...plain('DataBar.ExposureTime', 'HighLevel.Exposure', 'EDS.LiveTime'), // Gatan
      ...plain('EELS.Acquisition.Exposure', 'EELS.Acquisition.IntegrationTime'),
      ...plain('CL.Acquisition.Exposure', 'CL.Acquisition.IntegrationTime', 'CL.Acquisition.DwellTime'),
      ...plain('FEI.IntegrationTime', 'FEI.exp_time'), // MRC
    ]),
    ...plain('ExposureTimeInms', 'ExposureTimeInuS'), // DICOM
    ...never('dicom', 'Exposure'),
    ...inUnit('s', 'XPOSURE', 'Primary.EXPOSURE', 'Extension.EXPOSURE'), // FITS
  ],
  wavelength: [
    ...plain('CL.Acquisition.CentralWavelength'), // Gatan
    ...plain('IlluminationWaveLength'), // DICOM
  ],
  temperature: [...inUnit('°C', 'SmartSet.Temperature'), ...never('device', 'Temperature')], // Gatan
  detector: [
    ...plain('DataBar.DeviceName', 'Acquisition.Device.Name', 'EELSSpectrometer.InstrumentName'), // Gatan
    // A scanned image names the camera too, although that took no part.
    ...preferred(plain('FEI.STEMDetectorName')), // MRC
    ...plain('FEI.CameraName', 'FEI.DetectorCommercialName'),
    ...plain('DetectorManufacturerModelName'), // DICOM
  ],
  instrument_model: [
    ...preferred(plain('SessionInfo.Microscope', 'MicroscopeInfo.Microscope')), // Gatan
    // This is the driver's name, such as "FEI Tecnai" for a Titan.
    ...plain('MicroscopeInfo.Name'),
    ...plain('FEI.MicroscopeType'), // MRC
    ...plain('ManufacturerModelName'), // DICOM
    ...plain('INSTRUME', 'TELESCOP'), // FITS
  ],
  manufacturer: preferred(plain('DICOM.Manufacturer')),
  // When the file was written.
  acquired: [...never('primary', 'DATE'), ...never('extension', 'DATE')], // FITS
}
