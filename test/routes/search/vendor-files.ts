/** Made up, each in the manner of one kind of file. */
export const VENDOR_FILES = {
  zeiss: `0
0
0
2.233000e-009
5.000000e+004
6
5.000000e+003
2
DP_ZOOM
Zoom = Off
AP_ACTUALKV
EHT =  5.00 kV
AP_WD
WD =  4.9 mm
AP_MAG
Mag =  50.00 K X
AP_IMAGE_PIXEL_SIZE
Image Pixel Size = 2.233 nm
AP_DATE
Date :12 Mar 2021
AP_TIME
Time :14:22:31
DP_DETECTOR_CHANNEL
Signal A = InLens
AP_STAGE_AT_T
Stage at T =   0.0 °
AP_SYSTEM_VAC
System Vacuum = 1.23e-006 mbar
`,
  tescan: `[MAIN]
AccFrames=1
Date=2021-03-12
Device=MIRA3 LMH
Magnification=50.000e3
PixelSizeX=2.2330e-9
PixelSizeY=2.2330e-9
Time=14:22:31
[SEM]
Detector=In-Beam SE
DwellTime=3.2000e-6
HV=5.0000e3
WD=4.9000e-3
`,
  hitachi: `[SemImageFile]
InstructName=SU8230
Date=03/12/2021
Time=14:22:31
DataSize=1280x960
PixelSize=2.233
AcceleratingVoltage=5000 Volt
Magnification=50000
WorkingDistance=4900 um
EmissionCurrent=10100 nA
Condition=Vacc=5kV   Mag=x50.0k   WD=4.9mm
`,
  hitachiTem: `[TemImageFile]
InstructName=HT7800
Acc. voltage=80.0kV
Magnification=x50.0k
ExposureTime=500ms
`,
  bruker: `<?xml version="1.0" encoding="WINDOWS-1252" standalone="yes"?>
<TRTSpectrum><RTHeader/><ClassInstance Type="TRTSpectrum" Name="Point 1"><TRTHeaderedClass><ClassInstance Type="TRTSpectrumHardwareHeader"><RealTime>30500</RealTime><LifeTime>30000</LifeTime></ClassInstance><ClassInstance Type="TRTESMAHeader"><PrimaryEnergy>5</PrimaryEnergy><Magnification>50000</Magnification><WorkingDistance>4.9</WorkingDistance></ClassInstance></TRTHeaderedClass><ClassInstance Type="TRTSpectrumHeader"><Date>12.3.2021</Date><Time>14:22:31</Time><CalibAbs>-4.7E-1</CalibAbs></ClassInstance><Channels>0,0,0,1,5,22,104,33,2,0,0,0,0</Channels></ClassInstance></TRTSpectrum>
`,
  rigaku: `*RAS_DATA_START
*RAS_HEADER_START
*FILE_SAMPLE "LaB6"
*HW_XG_WAVE_LENGTH_ALPHA1 "1.540593"
*HW_XG_VOLTAGE_UNIT "kV"
*MEAS_COND_XG_VOLTAGE "40"
*MEAS_SCAN_START_TIME "03/22/21 14:22:31"
*MEAS_SCAN_SPEED "5.0"
*MEAS_SCAN_SPEED_UNIT "deg/min"
*MEAS_COND_AXIS_NAME-0 "Omega"
*RAS_HEADER_END
*RAS_INT_START
10.0000 120.0000 1.0000
10.0100 122.0000 1.0000
*RAS_INT_END
`,
  acqus: `##TITLE= Parameter file, TopSpin 3.6.2
##JCAMPDX= 5.0
##DATATYPE= Parameter Values
$$ 2021-03-12 14:22:31.123 +0100  nmr@spect
##$BF1= 400.13
##$D= (0..7)
0 1 0 0 0 0 0.03 0
##$DATE= 1615555351
##$NUC1= <1H>
##$PULPROG= <zg30>
##$PROBHD= <5 mm PABBO BB/19F-1H/D Z-GRD Z108618/0001
>
##$SOLVENT= <CDCl3>
##$GPNAM= (0..2)
<sine.100> <SMSQ10.100> <>
##END=
`,
  ome: `<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"><Instrument ID="I:0"><Objective ID="O:0" NominalMagnification="63" LensNA="1.4" WorkingDistance="190"/></Instrument><Image ID="Image:0" Name="cells"><AcquisitionDate>2021-03-12T14:22:31</AcquisitionDate><Pixels PhysicalSizeX="0.103" PhysicalSizeY="0.103" SizeX="512"><Plane ExposureTime="0.5" TheZ="0"/></Pixels></Image></OME>
`,
  mdoc: `PixelSpacing = 1.35
Voltage = 300
ImageFile = TS_01.mrc
ImageSize = 4096 4096

[T = SerialEM: Digitized on Krios   12-Mar-21  14:22:31    ]

[ZValue = 0]
TiltAngle = -0.01
StagePosition = 12.3 -45.6
Magnification = 64000
ExposureTime = 0.5
SubFramePath = X:\\frames\\TS_01_000.tif
DateTime = 12-Mar-21  14:23:01
`,
  spec: `#F /data/lab6.spec
#E 1615555351
#D Fri Mar 12 14:22:31 2021
#C fourc  User = ada
#O0 Two Theta  Theta  Chi  Phi

#S 1  ascan  tth 10 20 2 0.5
#D Fri Mar 12 14:23:31 2021
#T 0.5  (Seconds)
#P0 10 5 0 0
#N 3
#L Two Theta  Monitor  Detector
10 1000 5
15 1001 50
`,
  envi: `ENVI
description = {
  Leaf scan, second try}
samples = 640
interleave = bil
acquisition time = 2021-03-12T14:22:31Z
wavelength units = Nanometers
wavelength = {
 400.0, 402.1,
 404.2}
`,
  skyscan: `[System]
Scanner=SkyScan1272
[Acquisition]
Source Voltage (kV)=  80
Source Current (uA)= 125
Image Pixel Size (um)=5.000
Exposure (ms)=500
Study Date and Time=12 Mar 2021  14h:22m:31s
Scan duration=0h:41m:12s
`,
  dicom: `# Dicom-Data-Set
(0008,0020) DA [20210312]                 #   8, 1 StudyDate
(0008,1140) SQ (Sequence with undefined length #=1)  # u/l, 1 ReferencedImageSequence
(0018,0060) DS [80]                       #   2, 1 KVP
(0028,0010) US 512                        #   2, 1 Rows
(0028,0030) DS [0.5\\0.25]                 #   8, 2 PixelSpacing
`,
  flat: `{"sample.name":"gold","a":{"b.c":1}}
`,
}
