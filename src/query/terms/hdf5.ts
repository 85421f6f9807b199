// What HDF5 files call the standard terms: NeXus, Velox, Berkeley's EMD, HyperSpy, Odemis, Imaris and EBSD maps.

import { type Dialect, inUnit, notUnder, plain, preferred } from './term-key.ts'

export const HDF5: Dialect = {
  beam_voltage: [
    ...preferred(plain('Optics.AccelerationVoltage', 'PhysicalData.AccelerationVoltage')), // Velox, Odemis
    ...plain('microscope.voltage', 'electron_source.voltage'), // Berkeley, NeXus
    ...inUnit('kV', 'Header.Beam Voltage', 'Header.KV', 'SEM.SEM KV', 'SEM.beam_energy'), // Oxford, Bruker, kikuchipy
  ],
  beam_current: [
    ...preferred(plain('TEM.beam_current', 'SEM.beam_current')), // HyperSpy
    ...plain('PhysicalData.EmissionCurrent'), // Odemis, which puts the probe current there
  ],
  magnification: [
    ...preferred(inUnit('x', 'Optics.NominalMagnification', 'CustomProperties.StemMagnification')), // Velox
    ...preferred(inUnit('x', 'PhysicalData.Magnification')), // Odemis
    ...preferred(
      inUnit('x', 'Acquisition_instrument.TEM.magnification', 'Acquisition_instrument.SEM.magnification'),
    ), // HyperSpy
    ...inUnit('x', 'Image.LensPower', 'SEM.SEM Magnification'), // Imaris, Bruker
  ],
  working_distance: inUnit(
    'mm',
    'EBSD.Header.Working Distance',
    'EBSD.Header.WD',
    'SEM.SEM WD',
    'Header.SEM.working_distance',
  ), // EBSD
  pixel_size: [
    ...plain('x_pixel_size'), // NeXus
    ...inUnit('µm', 'Header.X Step', 'Header.Step X', 'EBSD.Header.XSTEP'), // Oxford, EDAX, Bruker
  ],
  exposure_time: [
    ...preferred(plain('PhysicalData.IntegrationTime')), // Odemis
    ...preferred(plain('detector.count_time')), // NeXus
    ...preferred(plain('Detector.Camera.exposure', 'Detector.EELS.exposure', 'Detector.EDS.live_time')), // HyperSpy
  ],
  wavelength: [
    ...preferred(plain('incident_wavelength', 'monochromator.wavelength')), // NeXus
    ...plain('PhysicalData.ExcitationWavelength', 'LSMExcitationWavelength'), // Odemis, Imaris
  ],
  temperature: [
    ...preferred(plain('sample.temperature', 'sassample.temperature')), // NeXus
    ...notUnder(['ExtraSettings'], plain('temperature')), // Odemis, where it is a camera's
  ],
  detector: [
    ...preferred(plain('BinaryResult.Detector')), // Velox
    ...plain('detector.description', 'detector.local_name', 'sasdetector.name'), // NeXus
  ],
  instrument_model: [
    ...plain('PhysicalData.HardwareName'), // Odemis
    ...plain('TEM.microscope', 'SEM.microscope', 'microscope.name'), // HyperSpy, Berkeley
    ...plain('instrument.name', 'sasinstrument.name'), // NeXus
  ],
  manufacturer: plain('SVIData.Company', 'Image.ManufactorString'), // Odemis, Imaris
  acquired: [
    ...preferred(plain('entry.start_time', 'entry1.start_time', 'detectorSpecific.data_collection_date')), // NeXus
    ...plain('time_coverage_start'), // NetCDF
    ...preferred(plain('Image.RecordingDate', 'Header.Acquisition Date')), // Imaris, Oxford
  ],
}
