mod bwa;
