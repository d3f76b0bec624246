"""Sales that stay where they are: the reduction runs inside a SQL database or Apache Spark.

SQLAlchemy and pyspark are optional, and imported only when a source is read.
"""

from eoq_core.intake.sources.database import read_database
from eoq_core.intake.sources.reading import Request, SourceReading
from eoq_core.intake.sources.spark import read_spark

__all__ = ["Request", "SourceReading", "read_database", "read_spark"]
