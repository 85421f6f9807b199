// The DICOM attributes that describe an acquisition. No other attribute is read, and that is what keeps patients,
// staff, addresses, accession numbers, free comments and private attributes out of the index.

export interface Attribute {
  readonly keyword: string
  /** The value representation, which a file with an implicit syntax does not state. */
  readonly vr: string
  readonly unit?: string
}

// For each group, its attributes as `element:VR:keyword`, and then the unit if the standard prescribes one.
const GROUPS: Readonly<Record<number, string>> = {
  2: '0002:UI:MediaStorageSOPClassUID 0010:UI:TransferSyntaxUID 0013:SH:ImplementationVersionName',
  8: `
    0005:CS:SpecificCharacterSet 0008:CS:ImageType 0012:DA:InstanceCreationDate 0016:UI:SOPClassUID
    0018:UI:SOPInstanceUID 0020:DA:StudyDate 0021:DA:SeriesDate 0022:DA:AcquisitionDate 0023:DA:ContentDate
    002a:DT:AcquisitionDateTime 0030:TM:StudyTime 0031:TM:SeriesTime 0032:TM:AcquisitionTime
    0033:TM:ContentTime 0060:CS:Modality 0064:CS:ConversionType 0068:CS:PresentationIntentType
    0070:LO:Manufacturer 0080:LO:InstitutionName 0100:SH:CodeValue 0102:SH:CodingSchemeDesignator
    0104:LO:CodeMeaning 0201:SH:TimezoneOffsetFromUTC 1010:SH:StationName 1030:LO:StudyDescription
    103e:LO:SeriesDescription 1040:LO:InstitutionalDepartmentName 1090:LO:ManufacturerModelName
    2111:ST:DerivationDescription 2144:IS:RecommendedDisplayFrameRate:Hz 2218:SQ:AnatomicRegionSequence
    9007:CS:FrameType 9209:CS:AcquisitionContrast`,
  24: `
    0010:LO:ContrastBolusAgent 0015:CS:BodyPartExamined 0020:CS:ScanningSequence 0021:CS:SequenceVariant
    0022:CS:ScanOptions 0023:CS:MRAcquisitionType 0024:SH:SequenceName 0025:CS:AngioFlag
    0031:LO:Radiopharmaceutical 0040:IS:CineRate:Hz 0050:DS:SliceThickness:mm 0060:DS:KVP:kV
    0070:IS:CountsAccumulated 0071:CS:AcquisitionTerminationCondition 0080:DS:RepetitionTime:ms
    0081:DS:EchoTime:ms 0082:DS:InversionTime:ms 0083:DS:NumberOfAverages 0084:DS:ImagingFrequency:MHz
    0085:SH:ImagedNucleus 0086:IS:EchoNumbers 0087:DS:MagneticFieldStrength:T
    0088:DS:SpacingBetweenSlices:mm 0089:IS:NumberOfPhaseEncodingSteps 0090:DS:DataCollectionDiameter:mm
    0091:IS:EchoTrainLength 0093:DS:PercentSampling:% 0094:DS:PercentPhaseFieldOfView:%
    0095:DS:PixelBandwidth:Hz 1000:LO:DeviceSerialNumber 1016:LO:SecondaryCaptureDeviceManufacturer
    1018:LO:SecondaryCaptureDeviceManufacturerModelName 1019:LO:SecondaryCaptureDeviceSoftwareVersions
    1020:LO:SoftwareVersions 1030:LO:ProtocolName 1040:LO:ContrastBolusRoute 1041:DS:ContrastBolusVolume:mL
    1050:DS:SpatialResolution:mm 1060:DS:TriggerTime:ms 1063:DS:FrameTime:ms
    1072:TM:RadiopharmaceuticalStartTime 1074:DS:RadionuclideTotalDose:Bq 1075:DS:RadionuclideHalfLife:s
    1076:DS:RadionuclidePositronFraction 1100:DS:ReconstructionDiameter:mm
    1110:DS:DistanceSourceToDetector:mm 1111:DS:DistanceSourceToPatient:mm
    1114:DS:EstimatedRadiographicMagnificationFactor 1120:DS:GantryDetectorTilt:° 1130:DS:TableHeight:mm
    1140:CS:RotationDirection 1147:CS:FieldOfViewShape 1149:IS:FieldOfViewDimensions:mm
    1150:IS:ExposureTime:ms 1151:IS:XRayTubeCurrent:mA 1152:IS:Exposure:mA·s 1153:IS:ExposureInuAs:µA·s
    1154:DS:AveragePulseWidth:ms 1155:CS:RadiationSetting 1160:SH:FilterType 1164:DS:ImagerPixelSpacing:mm
    1166:CS:Grid 1170:IS:GeneratorPower:kW 1181:CS:CollimatorType 1190:DS:FocalSpots:mm
    1191:CS:AnodeTargetMaterial 11a0:DS:BodyPartThickness:mm 11a2:DS:CompressionForce:N
    1200:DA:DateOfLastCalibration 1210:SH:ConvolutionKernel 1242:IS:ActualFrameDuration:ms 1243:IS:CountRate
    1250:SH:ReceiveCoilName 1251:SH:TransmitCoilName 1260:SH:PlateType 1300:DS:ScanVelocity:mm/s
    1302:IS:ScanLength:mm 1310:US:AcquisitionMatrix 1312:CS:InPlanePhaseEncodingDirection
    1314:DS:FlipAngle:° 1315:CS:VariableFlipAngleFlag 1316:DS:SAR:W/kg 1318:DS:dBdt:T/s
    1400:LO:AcquisitionDeviceProcessingDescription 1405:IS:RelativeXRayExposure 1411:DS:ExposureIndex
    1510:DS:PositionerPrimaryAngle:° 1511:DS:PositionerSecondaryAngle:°
    2010:DS:NominalScannedPixelSpacing:mm 5010:LO:TransducerData 5020:LO:ProcessingFunction
    5022:DS:MechanicalIndex 5050:IS:DepthOfScanField:mm 5101:CS:ViewPosition 6000:DS:Sensitivity
    6011:SQ:SequenceOfUltrasoundRegions 6024:US:PhysicalUnitsXDirection 6026:US:PhysicalUnitsYDirection
    602c:FD:PhysicalDeltaX 602e:FD:PhysicalDeltaY 6030:UL:TransducerFrequency:kHz 6031:CS:TransducerType
    6032:UL:PulseRepetitionFrequency:Hz 7001:DS:DetectorTemperature:°C 7004:CS:DetectorType
    7006:LT:DetectorDescription 700a:SH:DetectorID 701a:DS:DetectorBinning 7022:DS:DetectorElementSpacing:mm
    702b:LO:DetectorManufacturerModelName 7050:CS:FilterMaterial 7060:CS:ExposureControlMode
    8150:DS:ExposureTimeInuS:µs 8151:DS:XRayTubeCurrentInuA:µA 9005:SH:PulseSequenceName
    9006:SQ:MRImagingModifierSequence 9008:CS:EchoPulseSequence 9042:SQ:MRReceiveCoilSequence
    9049:SQ:MRTransmitCoilSequence 9069:FD:ParallelReductionFactorInPlane 9073:FD:AcquisitionDuration:s
    9074:DT:FrameAcquisitionDateTime 9076:SQ:DiffusionGradientDirectionSequence 9077:CS:ParallelAcquisition
    9078:CS:ParallelAcquisitionTechnique 9079:FD:InversionTimes:ms 9082:FD:EffectiveEchoTime:ms
    9087:FD:DiffusionBValue:s/mm^2 9089:FD:DiffusionGradientOrientation 9098:FD:TransmitterFrequency:MHz
    9100:CS:ResonantNucleus 9112:SQ:MRTimingAndRelatedParametersSequence 9114:SQ:MREchoSequence
    9115:SQ:MRModifierSequence 9117:SQ:MRDiffusionSequence 9119:SQ:MRAveragesSequence
    9125:SQ:MRFOVGeometrySequence 9220:FD:FrameAcquisitionDuration:ms 9302:CS:AcquisitionType
    9304:SQ:CTAcquisitionDetailsSequence 9305:FD:RevolutionTime:s 9306:FD:SingleCollimationWidth:mm
    9307:FD:TotalCollimationWidth:mm 9308:SQ:CTTableDynamicsSequence 9309:FD:TableSpeed:mm/s
    9310:FD:TableFeedPerRotation:mm 9311:FD:SpiralPitchFactor 9312:SQ:CTGeometrySequence
    9314:SQ:CTReconstructionSequence 9321:SQ:CTExposureSequence 9325:SQ:CTXRayDetailsSequence
    9328:FD:ExposureTimeInms:ms 9330:FD:XRayTubeCurrentInmA:mA 9332:FD:ExposureInmAs:mA·s
    9345:FD:CTDIvol:mGy`,
  32: `
    000d:UI:StudyInstanceUID 000e:UI:SeriesInstanceUID 0011:IS:SeriesNumber 0012:IS:AcquisitionNumber
    0013:IS:InstanceNumber 0032:DS:ImagePositionPatient:mm 0037:DS:ImageOrientationPatient
    0060:CS:Laterality 0062:CS:ImageLaterality 0105:IS:NumberOfTemporalPositions
    0110:DS:TemporalResolution:ms 1002:IS:ImagesInAcquisition 1041:DS:SliceLocation:mm
    9111:SQ:FrameContentSequence 9113:SQ:PlanePositionSequence 9116:SQ:PlaneOrientationSequence`,
  34: '0055:FL:IlluminationWaveLength:nm',
  40: `
    0002:US:SamplesPerPixel 0004:CS:PhotometricInterpretation 0006:US:PlanarConfiguration
    0008:IS:NumberOfFrames 0010:US:Rows 0011:US:Columns 0030:DS:PixelSpacing:mm 0031:DS:ZoomFactor
    0034:IS:PixelAspectRatio 0051:CS:CorrectedImage 0100:US:BitsAllocated 0101:US:BitsStored 0102:US:HighBit
    0103:US:PixelRepresentation 0106:US:SmallestImagePixelValue 0107:US:LargestImagePixelValue
    0120:US:PixelPaddingValue 0301:CS:BurnedInAnnotation 1050:DS:WindowCenter 1051:DS:WindowWidth
    1052:DS:RescaleIntercept 1053:DS:RescaleSlope 1054:LO:RescaleType
    1101:US:RedPaletteColorLookupTableDescriptor 1201:OW:RedPaletteColorLookupTableData
    1202:OW:GreenPaletteColorLookupTableData 1203:OW:BluePaletteColorLookupTableData
    2110:CS:LossyImageCompression 2112:DS:LossyImageCompressionRatio 2114:CS:LossyImageCompressionMethod
    9110:SQ:PixelMeasuresSequence 9132:SQ:FrameVOILUTSequence 9145:SQ:PixelValueTransformationSequence`,
  58: `
    0004:CS:WaveformOriginality 0005:US:NumberOfWaveformChannels 0010:UL:NumberOfWaveformSamples
    001a:DS:SamplingFrequency:Hz 0020:SH:MultiplexGroupLabel`,
  64: `
    0254:LO:PerformedProcedureStepDescription 8302:DS:EntranceDoseInmGy:mGy a043:SQ:ConceptNameCodeSequence
    a491:CS:CompletionFlag a493:CS:VerificationFlag`,
  72: `
    0001:FL:ImagedVolumeWidth:mm 0002:FL:ImagedVolumeHeight:mm 0003:FL:ImagedVolumeDepth:µm
    0006:UL:TotalPixelMatrixColumns 0007:UL:TotalPixelMatrixRows 0011:CS:FocusMethod
    0105:SQ:OpticalPathSequence 0106:SH:OpticalPathIdentifier 0107:ST:OpticalPathDescription
    0112:DS:ObjectiveLensPower:x 0113:DS:ObjectiveLensNumericalAperture`,
  84: `
    0011:US:NumberOfEnergyWindows 0012:SQ:EnergyWindowInformationSequence 0013:SQ:EnergyWindowRangeSequence
    0014:DS:EnergyWindowLowerLimit:keV 0015:DS:EnergyWindowUpperLimit:keV
    0016:SQ:RadiopharmaceuticalInformationSequence 0021:US:NumberOfDetectors 0081:US:NumberOfSlices
    0300:SQ:RadionuclideCodeSequence 1000:CS:SeriesType 1001:CS:Units 1002:CS:CountsSource
    1100:CS:RandomsCorrectionMethod 1101:LO:AttenuationCorrectionMethod 1102:CS:DecayCorrection
    1103:LO:ReconstructionMethod 1105:LO:ScatterCorrectionMethod 1300:DS:FrameReferenceTime:ms
    1321:DS:DecayFactor`,
  98: `
    0001:CS:SegmentationType 0002:SQ:SegmentSequence 0005:LO:SegmentLabel 0008:CS:SegmentAlgorithmType
    0009:LO:SegmentAlgorithmName`,
  112: '0080:CS:ContentLabel 0081:LO:ContentDescription',
  12290: `
    0002:SH:RTImageLabel 0011:DS:ImagePlanePixelSpacing:mm 0020:SH:RadiationMachineName
    0022:DS:RadiationMachineSAD:mm 0026:DS:RTImageSID:mm`,
  12292: '0002:CS:DoseUnits 0004:CS:DoseType 000a:CS:DoseSummationType 000e:DS:DoseGridScaling',
  12294: `
    0002:SH:StructureSetLabel 0004:LO:StructureSetName 0008:DA:StructureSetDate
    0020:SQ:StructureSetROISequence 0026:LO:ROIName`,
  12298: `
    0002:SH:RTPlanLabel 0003:LO:RTPlanName 0006:DA:RTPlanDate 000c:CS:RTPlanGeometry
    0010:SQ:DoseReferenceSequence 0026:DS:TargetPrescriptionDose:Gy 0070:SQ:FractionGroupSequence
    0078:IS:NumberOfFractionsPlanned 0080:IS:NumberOfBeams 00b0:SQ:BeamSequence 00b2:SH:TreatmentMachineName
    00b4:DS:SourceAxisDistance:mm 00c2:LO:BeamName 00c4:CS:BeamType 00c6:CS:RadiationType
    0111:SQ:ControlPointSequence 0114:DS:NominalBeamEnergy 0115:DS:DoseRateSet 011e:DS:GantryAngle:°
    03a2:SQ:IonBeamSequence`,
  12302: '0002:CS:ApprovalStatus',
  20992: '9229:SQ:SharedFunctionalGroupsSequence 9230:SQ:PerFrameFunctionalGroupsSequence',
  21504: '0100:SQ:WaveformSequence',
  32736: '0008:OF:FloatPixelData 0009:OD:DoubleFloatPixelData 0010:OW:PixelData',
}

let attributes: Map<number, Attribute> | undefined

export function attributeOf(tag: number): Attribute | undefined {
  attributes ??= new Map(
    Object.entries(GROUPS).flatMap(([group, entries]) =>
      (entries.match(/\S+/g) ?? []).map((entry) => {
        const [element = '', vr = '', keyword = '', unit] = entry.split(':')
        return [Number(group) * 0x10000 + Number.parseInt(element, 16), { keyword, vr, unit }] as const
      }),
    ),
  )
  return attributes.get(tag)
}
