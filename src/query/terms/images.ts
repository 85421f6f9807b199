// What TIFF, JPEG and PNG files call the standard terms, in their own tags and in those of vendors.

import { type Dialect, inUnit, notUnder, plain, preferred } from './term-key.ts'

export const IMAGES: Dialect = {
  beam_voltage: [
    ...preferred(plain('FEI.Beam.HV', 'Zeiss.EHT', 'Tescan.SEM.HV', 'Tescan.FIB.HV', 'TVIPS.TemHighTension')),
    ...plain('DatabarData.flAccV'), // FEI XL
    ...inUnit('V', 'BeamInfo.item.AccV'), // Fibics
    ...plain('Root.Data.High tension'), // FEI Tecnai
  ],
  beam_current: [
    ...preferred(plain('EBeam.BeamCurrent', 'IBeam.BeamCurrent')), // Thermo Fisher
    ...preferred(plain('Zeiss.I Probe')),
    ...plain('PredictedBeamCurrent'), // Tescan
    ...inUnit('pA', 'BeamInfo.item.BeamI'), // Fibics
    // This is all that leaves the gun, of which little reaches the sample.
    ...notUnder(['ElectronGun'], plain('TemReporter.ElectronGun.BeamCurrent')), // JEOL
  ],
  magnification: [
    ...preferred(plain('Zeiss.Mag', 'TVIPS.TemMagnification')),
    ...inUnit('x', 'Objective.CalibratedMagnification'), // OME
    ...inUnit('x', 'prop._MagSetting_'), // MetaMorph
  ],
  working_distance: [
    ...plain('DatabarData.flWD'), // FEI XL
  ],
  pixel_size: [...preferred(inUnit('µm', 'OME.Image.Pixels.PhysicalSizeX'))],
  exposure_time: [
    ...preferred(plain('Hamamatsu.Acquisition.ExposureTime', 'MicroManager.Exposure-ms')),
    ...preferred(plain('Parameter.ExposureTimeString')), // JEOL
  ],
  wavelength: plain('EmissionWavelength'), // OME
  detector: [
    ...preferred(plain('FEI.Detectors.Name', 'Zeiss.Signal A', 'Zeiss.Detector')),
    ...plain('ScanningDetector.DetectorName', 'ImagingDetector.DetectorName'), // Thermo Fisher
    ...plain(
      'Tescan.SEM.Detector0',
      'Hitachi.SemImageFile.SignalName',
      'TVIPS.CameraType',
      'OlympusSIS.CameraName',
    ),
    ...plain('Instrument.Detector.Model'), // OME
    ...plain('Hamamatsu.Camera.CameraName', 'MicroManager.Camera'),
  ],
  instrument_model: [
    ...plain('TIFF.Model', 'Exif.Model', 'XMP.Model'),
    ...plain('System.SystemType', 'Instrument.InstrumentClass', 'FeiImage.instrument.type'), // Thermo Fisher
    ...plain('Zeiss.Sem', 'Zeiss.Serial No', 'Tescan.MAIN.Device', 'TVIPS.TemType'),
    ...plain('InstructName'), // Hitachi
    ...plain('Microscope.Model'), // OME
    ...plain('Streak camera.DeviceName'), // Hamamatsu
  ],
  manufacturer: plain('TIFF.Make', 'Exif.Make', 'XMP.Make'),
  acquired: plain('XMP.CreateDate', 'PNG.Creation Time'),
}
