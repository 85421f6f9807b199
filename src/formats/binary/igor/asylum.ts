// Asylum Research's AFMs write their settings as bare numbers in SI units. Gwyddion copies them as they are.

// biome-ignore format: a table
export const ASYLUM_UNITS = {
  ScanSize: 'm', FastScanSize: 'm', SlowScanSize: 'm', XOffset: 'm', YOffset: 'm', ForceDist: 'm',
  ScanRate: 'Hz', ForceScanRate: 'Hz', DriveFrequency: 'Hz', ThermalFrequency: 'Hz',
  ScanSpeed: 'm/s', ScanAngle: '°', SpringConstant: 'N/m', InvOLS: 'm/V', AmpInvOLS: 'm/V',
  DriveAmplitude: 'V', AmplitudeSetpointVolts: 'V', DeflectionSetpointVolts: 'V', TipVoltage: 'V',
  SurfaceVoltage: 'V', ThermalTemperature: 'K',
}
