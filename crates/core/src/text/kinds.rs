//! Every kind of note, warning and doubt.

macro_rules! kinds {
    ($($(#[$about:meta])* $name:ident { $($(#[$own:meta])* $kind:ident),* $(,)? })*) => {
        /// Which finding it is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum FindingKind { $($name($name)),* }
        $(
            $(#[$about])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub enum $name { $($(#[$own])* $kind),* }

            impl $name {
                pub const ALL: &[Self] = &[$(Self::$kind),*];
            }

            impl From<$name> for FindingKind {
                fn from(kind: $name) -> Self { Self::$name(kind) }
            }
        )*
    };
}

kinds! {
    /// What was guessed, or was done without being asked.
    Note {
        Adjustment, AlikeLabels, AnnotationColumns, CaseSensitiveNames, ClockGenesLeftOut, CodePage,
        ControlWells, DecimalComma, DescribingRows, DottedReplicates, Filtered, FitChoice, GeneColumn, GuessedDecimalMark,
        GuessedScale, HeaderTimes, IdleKey, IsoformLengths, Markers, MergedRows, MergedSpecimenRows, MergedSpecimens,
        NamedConditions, NotNormalised, Offset, OmittedWells, OrderOfFiles, OtherFiles, ReferenceGenes,
        ResultsSection, ResultsSheet, RowNames, SampleColumn, SampleTitles, SharedBaseline, SheetConditions,
        SheetWithoutTimes, SpanningHeaders, SparseRows, StatedTimes, StrayHeaders, Subjects, SummaryColumns, SummedLoci,
        SummedTranscripts, TimeColumn, TimeRow,  TitleRows, TraitColumns, Transcripts, UnmeasuredCells,
        UnsharedGenes,  ValueColumn, Wells, ZerosAsGaps,
    }
    /// A fault of the files or a limit of the study, which no setting can mend. `docs/warnings.md` has a row for each.
    Warning {
        AbsentSamples, AmbiguousAliases, BorrowedPeriod, ClockOfOneAxis, CommentedRows, ConfoundedWithConditions,
        ConfoundedWithTime, CopiedColumns, DampingAtLimit, DeclaredRows, EmptySamples, FaultySets, FewGenes,
        FormulaNames, IdleFolders, ImpossibleFit, InfiniteValues, LargeLogarithms, LittlePower, LoneNames, LoneSubject, Mislabelled,
        MistypedLabel, NamesAsDates, NegativeValues, NoRhythm, NoisySamples, OtherPeriod, PaperModel, PeriodAtLimit,
        Remark, RoughChains, RowsMissingInFiles, SharedNoise, ShortSpan, SparseSampling, UnalignedCycles,
        UnlikeExperiments, UnlikeFiles, UntimedColumns, UntimedSamples, UntoldTimes, WeakClock,
    }
    /// What only the user can settle. It stops a run before the fit. Of several, the first kind here is named.
    Doubt {
        /// Of times or conditions that were guessed from names. A design answers it.
        Names,
        /// Of experiments that may be conditions.
        Experiments,
        Other,
        /// Of replicates that may be repeated measurements.
        Twins,
        /// Of what the values are. `check` still shows them, as it reads them.
        Values,
    }
}
