// What Igor, Gwyddion, WDF, SPC, OPUS, CZI, LIF and ND2 files call the standard terms.

import { type Dialect, inUnit, notUnder, plain, preferred } from './term-key.ts'

const LEICA_SETTINGS = ['ATLConfocalSettingDefinition', 'ATLCameraSettingDefinition']
const leica = (key: string): string[] => LEICA_SETTINGS.map((section) => `Attachment.${section}.${key}`)

export const OPTICS_AND_PROBES: Dialect = {
  magnification: preferred([
    ...inUnit('x', 'Microscope.Objective magnification'), // Renishaw
    ...inUnit('x', 'Objectives.Objective.NominalMagnification'), // Zeiss
    ...inUnit('x', ...leica('Magnification')),
    ...inUnit('x', 'dObjectiveMag'), // Nikon
  ]),
  // This is the camera's own pixel, which says nothing about the sample.
  pixel_size: notUnder(['WXCS'], plain('CCD.Pixel width')), // Renishaw
  temperature: plain('dTemperK'), // Nikon
  exposure_time: preferred([
    ...plain('WXDM.Scan.Exposure Time'), // Renishaw
    ...plain('Channels.Channel.ExposureTime'), // Zeiss
    ...plain('WideFieldChannelInfo.ExposureTime'), // Leica
    ...plain('sSampleSetting.dExposureTime', 'TextInfo.description.Exposure'), // Nikon
  ]),
  wavelength: [
    ...preferred([
      ...plain(
        'Channels.Channel.ExcitationWavelength',
        'LightSourcesSettings.LightSourceSettings.Wavelength',
      ), // Zeiss
      ...plain('LaserLineSetting.LaserLine'), // Leica
      ...plain('description.Laser Wavelength', 'Channels.ExWavelength'), // Nikon
    ]),
    ...inUnit('nm', 'Log.Laser_Wavelength'), // Kaiser
  ],
  detector: [
    ...preferred([
      ...plain('WXCS.CCD.CCD'), // Renishaw
      ...plain('Detectors.Detector.Name', 'Detectors.Detector.Manufacturer.Model'), // Zeiss
      ...plain('DetectorList.Detector.Name', 'WideFieldChannelConfigurator.CameraName'), // Leica
      ...plain('pCameraSetting.CameraUserName', 'description.Camera Name'), // Nikon
    ]),
    ...notUnder(['Reference'], plain('Optics.DTC')), // Bruker
    ...plain('Log.DET'), // Galactic
  ],
  manufacturer: plain('AppInfo.m_CompanyString'), // Nikon
  instrument_model: [
    ...preferred([
      ...plain('WXIS.Instrument type'), // Renishaw
      ...plain('Microscopes.Microscope.Name', 'Microscopes.Microscope.System'), // Zeiss
      ...plain('Attachment.SystemTypeName', 'ScannerSetting.SystemType', ...leica('MicroscopeModel')),
      ...plain('m_sMicroscopePhysFullName', 'description.Microscope'), // Nikon
    ]),
    ...plain('MicroscopeModel', 'Note.Instrument'), // Asylum, Scienta
    ...plain('Instrument.INS', 'Log.MODEL', 'Log.INSTRUM'), // Bruker, Galactic
  ],
}
