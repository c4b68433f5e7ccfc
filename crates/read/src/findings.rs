//! Every kind of note and warning that reading gives.

use cophase_core::finding_kinds;

finding_kinds! {
    /// What was guessed or defaulted.
    Note {
        Adjustment, AlikeReplicates, AnnotationColumns, CaseSensitiveNames, ClockGenesLeftOut, ColumnRoles,
        ControlWells, DecimalComma, DescribingRows, DottedReplicates, Filtered, GeneColumn,
        GuessedDecimalMark, GuessedScale, HeaderReplicates, HeaderTimes, IsoformLengths, Layout, MergedRows,
        MergedSpecimenRows, MergedSpecimens, NotNormalised, Offset, OmittedWells, OrderOfFiles, OtherFiles,
        RepeatedValues, ResultsSection, ResultsSheet, RowNames, SampleColumn, SampleTitles, SharedBaseline,
        SheetConditions, SheetWithoutTimes, ShortCourse, SpanningHeaders, StatedTimes, Subjects,
        SummaryColumns, SummedLoci, SummedTranscripts, TimeColumn, TimeRow, TimeUnit, TitleRows,
        TraitColumns, Transcripts, UnmeasuredCells, UnquantifiedZeros, UnrepeatedSubjects, UnusedColumns,
        ValueColumn,
    }
}

finding_kinds! {
    /// What looks wrong.
    Warning {
        AbsentSamples, AlikeConditions, AmbiguousAliases, CategoryAsGenes, CategoryReplaced,
        ClockGenesAbsent, CodePage, CommentedRows, ConfoundedWithConditions, ConfoundedWithTime,
        CopiedColumns, CountingHeaders, DeclaredRows, DistantDays, DottedTimes, DoubtfulReplicates,
        EmptySamples, FaultySets, FilesLookLikeConditions, IdleAliases, IdleFolders, InfiniteValues,
        LabelsAboveHeader, LoneNames, LoneZeros, ManyPeriods, MayBeCycles, MayBeLinear, MayBeShares,
        MistypedLabel, MixedStrands, NamesAsDates, NumberedSubjects, NumbersAsGenes, NumbersAsSamples,
        Obstacle, OddColumns, PassesMidnight, PooledColumn, PooledHeaders, Remark, RowsMissingInFiles,
        SerialSubjects, SeveralSheets, ShortSpan, SparseRows, SparseSampling, StrayGenes, StrayHeaders,
        StraySeries, TextColumns, TwinSamples, UnexplainedRepeats, UnlikeFiles, UnlikeReplicates,
        Unpreparable, UnreplicatedConditions, UnsharedGenes, UntimedColumns, UntimedSamples,
        UnusedTimeColumns, WellsAsReplicates, ZerosAsGaps,
    }
}

impl Warning {
    /// The doubts about names and sheets. A design answers them, so they do not come again once one is given.
    pub const ANSWERED_BY_A_DESIGN: [Self; 13] = [
        Self::AbsentSamples,
        Self::CountingHeaders,
        Self::DistantDays,
        Self::DottedTimes,
        Self::DoubtfulReplicates,
        Self::NumberedSubjects,
        Self::Obstacle,
        Self::PassesMidnight,
        Self::StrayHeaders,
        Self::UnlikeReplicates,
        Self::UnreplicatedConditions,
        Self::UntimedColumns,
        Self::UnusedTimeColumns,
    ];
}
